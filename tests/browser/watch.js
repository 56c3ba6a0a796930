// @ts-check
// Runs in every tab before the page's own scripts, and knows what the page still waits for. Streamlit shows no sign
// between a click and the server's first answer, so this listens on its socket.

/**
 * @typedef {object} Protocol Numbers from Streamlit's messages.
 * @property {number} rerun The field with which the browser asks for a run.
 * @property {number} started The field with which the server begins one.
 * @property {number} finished The field with which it ends one.
 * @property {number} superseded That field's value when another run follows.
 */

// biome-ignore lint/correctness/noUnusedVariables: the driver appends the call
function watchPage(/** @type {Protocol} */ protocol) {
  const DEBOUNCE = 300; // ms; a longer timer is a time-out, not postponed work
  const CALM_FRAMES = 4; // for React to mount what has arrived, and for observers to see the new layout
  const startTimer = setTimeout.bind(window);
  const stopTimer = clearTimeout.bind(window);
  const timers = new Set();
  let inTimer = false;
  let run = "finished";
  let requests = 0;

  /** A Protocol Buffers message's fields by number, with their values or lengths. @param {Uint8Array} bytes */
  function fieldsOf(bytes) {
    const fields = new Map();
    let at = 0;
    const varint = () => {
      let value = 0;
      for (let weight = 1; ; weight *= 128) {
        const byte = bytes[at++];
        value += (byte & 127) * weight;
        if (!(byte & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const tag = varint();
      const value = varint();
      fields.set(tag >> 3, value);
      if ((tag & 7) === 2) at += value;
    }
    return fields;
  }

  window.WebSocket = class extends WebSocket {
    /** @param {ConstructorParameters<typeof WebSocket>} parameters */
    constructor(...parameters) {
      super(...parameters);
      this.addEventListener("message", ({ data }) => {
        const fields = fieldsOf(new Uint8Array(data));
        const ended = fields.has(protocol.finished) && fields.get(protocol.finished) !== protocol.superseded;
        if (fields.has(protocol.started)) run = "started";
        else if (ended && run === "started") run = "finished";
      });
    }

    /** @param {Uint8Array<ArrayBuffer>} bytes */
    send(bytes) {
      if (fieldsOf(bytes).has(protocol.rerun)) {
        run = "requested";
        requests++;
      }
      super.send(bytes);
    }
  };

  Object.assign(window, {
    /** @param {Function} action @param {unknown[]} rest */
    setTimeout(action, delay = 0, ...rest) {
      const timer = startTimer(() => {
        timers.delete(timer);
        inTimer = true;
        try {
          action(...rest);
        } finally {
          inTimer = false;
        }
      }, delay);
      if (delay <= DEBOUNCE && !inTimer) timers.add(timer); // a timer that sets a timer may be polling for ever
      return timer;
    },
    /** @param {number} timer */
    clearTimeout(timer) {
      timers.delete(timer);
      stopTimer(timer);
    },
  });

  /** The states of the maps and of the star plots; undefined for one that is not mounted yet. */
  function viewStates() {
    const maps = [...document.querySelectorAll("[data-testid=stBidiComponentIsolated]")]
      .filter((host) => /-map(\s|$)/.test(host.closest("[class*=st-key-]")?.className ?? ""))
      .map((host) => host.shadowRoot?.querySelector(".ts-map"));
    const stars = [...document.querySelectorAll(".st-key-star-plot")].map((host) => host.querySelector(".ts-star"));
    return [...maps, ...stars, ...document.querySelectorAll("#map > .ts-map")].map((view) =>
      view?.getAttribute("data-state"),
    );
  }

  /** What the page still waits for; empty when nothing. */
  function awaited() {
    const editor = document.querySelector(".st-key-density-subsets");
    if (run !== "finished") return `the script run, which is ${run}`;
    if (timers.size) return "a timer";
    if (document.querySelector("[data-test-script-state]:not([data-test-script-state=notRunning])")) return "Streamlit";
    if (document.querySelector("[data-testid=stSkeleton], [data-testid=stAppSkeleton]")) return "an element's code";
    if (document.fonts.status !== "loaded") return "a font";
    if (editor && !editor.querySelector("[data-testid=stBidiComponentIsolated]")?.shadowRoot?.querySelector(".row"))
      return "the subset editor";
    return viewStates().every((state) => state === "ready") ? "" : `views that are ${viewStates()}`;
  }

  /** @param {number} patience In ms. */
  async function settled(patience) {
    const start = performance.now();
    for (let calm = 0; calm < CALM_FRAMES; ) {
      await new Promise((resolve) => requestAnimationFrame(() => startTimer(resolve)));
      const reason = awaited();
      calm = reason ? 0 : calm + 1;
      if (reason && performance.now() - start > patience) throw new Error(`The page still waits for ${reason}`);
      if (reason) await new Promise((resolve) => startTimer(resolve, 50)); // leaves the cores to the server
    }
  }

  Object.assign(window, { watched: { settled, requests: () => requests } });
}
