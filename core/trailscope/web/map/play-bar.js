// @ts-check
// The player's controls: a button on the map, and under it a bar with the clock, the scrubber and the speed.

import { add, html, svg } from "../shared/dom.js";
import { grouped } from "../shared/format.js";
import { clockWriter } from "./play-clock.js";

/** @import { Playback, Player } from "./play.js" */

const PLAY_SIGNS = { play: "M4 2l10 6l-10 6z", pause: "M3 2h4v12h-4zM9 2h4v12h-4z" };
const SCRUB_STEPS = 2000;

/** @param {string} d */
const playSign = (d) => svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d }));

export class PlayBar {
  /** While the scrubber is held, the clock waits. */
  held = false;
  start = 0;
  end = 1;
  step = -1;
  /** @type {(moment: number) => string} */
  write = () => "";

  /** @param {Player} player @param {HTMLElement} stage */
  constructor(player, stage) {
    this.opener = add(stage, "button", { className: "ts-play-open", hidden: true });
    this.opener.onclick = () => {
      player.open();
      this.toggle.focus({ preventScroll: true });
    };
    this.node = html("div", { className: "ts-play", hidden: true, role: "group", ariaLabel: "Playback" });
    stage.after(this.node);
    this.toggle = add(this.node, "button", { className: "ts-play-toggle", onclick: () => player.toggle() });
    this.clock = add(this.node, "div", { className: "ts-play-clock" });
    this.track = add(this.node, "div", { className: "ts-play-track" });
    this.bars = [0, 1].map(() => this.track.appendChild(svg("svg", { preserveAspectRatio: "none" })));
    this.peak = add(this.track, "span");
    this.scrubber = add(this.track, "input", { type: "range", min: "0", max: "1", step: "any", ariaLabel: "Time" });
    this.scrubber.oninput = () => player.seek(this.start + this.scrubber.valueAsNumber * (this.end - this.start));
    this.scrubber.onpointerdown = () => this.hold();
    this.scrubber.onkeydown = (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      player.toggle();
    };
    this.note = add(this.node, "div", { className: "ts-play-note", role: "status" });
    this.speed = add(this.node, "select", { title: "Speed", ariaLabel: "Speed" });
    this.speed.onchange = () => player.setSpeed(Number(this.speed.value));
    const close = () => {
      player.close();
      this.opener.focus({ preventScroll: true });
    };
    const title = "Back to the still picture";
    add(this.node, "button", { textContent: "×", title, ariaLabel: title, onclick: close });
    this.node.onkeydown = (event) => event.key === "Escape" && close();
  }

  hold() {
    this.held = true;
    const until = new AbortController();
    const letGo = () => {
      this.held = false;
      until.abort();
    };
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, letGo, { signal: until.signal });
  }

  /** @param {{ timed: boolean } | null | undefined} offer @param {boolean} open @param {boolean} playing */
  showState(offer, open, playing) {
    this.opener.hidden = !offer || open;
    this.node.hidden = !offer || !open;
    const label = offer?.timed ? "Play" : "Show direction";
    if (this.opener.textContent !== label) this.opener.replaceChildren(playSign(PLAY_SIGNS.play), label);
    const action = playing ? "Pause" : "Play";
    if (this.toggle.ariaLabel === action) return;
    this.toggle.ariaLabel = action;
    this.toggle.replaceChildren(playSign(playing ? PLAY_SIGNS.pause : PLAY_SIGNS.play));
  }

  /** In place of the controls. @param {string} text @param {boolean} waiting Whether they will follow. */
  say(text, waiting) {
    this.node.dataset.kind = waiting ? "waiting" : "problem";
    this.note.textContent = text;
  }

  /** @param {Playback} playback @param {number} speed */
  showPlayback({ start, end, zone, activity, speeds, notes }, speed) {
    Object.assign(this, { start, end, step: -1 });
    this.node.dataset.kind = zone ? "timed" : "dots";
    this.note.textContent = notes.join(" ");
    this.write = zone ? clockWriter(zone, end - start) : () => "";
    this.clock.style.width = `${0.9 * this.write(end).length + 1}ch`;
    this.speed.replaceChildren(...speeds.map(([value, text]) => new Option(text, `${value}`, false, value === speed)));
    const top = Math.max(...activity);
    const outline = activity.map((value, bin) => `V${1 - value / (top || 1)}H${bin + 1}`).join("");
    for (const each of this.bars) {
      each.setAttribute("viewBox", `0 0 ${activity.length} 1`);
      each.replaceChildren(svg("path", { d: `M0 1${outline}V1z` }));
    }
    this.peak.textContent = top >= 0.95 ? `under way: up to ${grouped(Math.round(top))}` : "";
    this.track.title = `How many are under way, from ${this.write(start)} to ${this.write(end)}`;
  }

  /** @param {number} moment */
  showMoment(moment) {
    const text = this.write(moment);
    if (text !== this.clock.textContent) this.clock.textContent = text;
    const share = (moment - this.start) / (this.end - this.start);
    const step = Math.round(share * SCRUB_STEPS);
    if (step === this.step) return;
    this.step = step;
    this.scrubber.valueAsNumber = share;
    this.scrubber.ariaValueText = text;
    this.bars[1].style.clipPath = `inset(0 ${100 - 100 * share}% 0 0)`;
  }
}
