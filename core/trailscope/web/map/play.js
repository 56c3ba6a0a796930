// @ts-check
// Plays a map's movers over its still picture. They are asked for when first wanted, and again only if they change.

import { fittedCamera } from "./geometry.js";
import { PlayBar } from "./play-bar.js";
import { MoverCanvas } from "./play-canvas.js";
import { advanced, openingMoment, tailAt } from "./play-clock.js";
import { nextSight, unpackColumn } from "./play-movers.js";

/** @import { Movers, Packed } from "./play-movers.js" */
/** @import { MapView } from "./view.js" */

/**
 * @typedef {object} Playback As in Python.
 * @property {(Movers | null)[]} panels
 * @property {number} start
 * @property {number} end
 * @property {string | null} zone Null for dots on flows, which have no clock.
 * @property {number[]} activity
 * @property {number} speed
 * @property {[number, string][]} speeds Each with its name.
 * @property {number} tail
 * @property {string[]} notes
 *
 * @typedef {Omit<Playback, "panels"> & { panels: (Record<string, Packed> | null)[], period: number }} PackedPlayback
 *
 * @typedef {object} PlayOffer What each message says of a map that can play.
 * @property {string} key Differs when the movers do.
 * @property {boolean} timed
 * @property {number} heard The serial number of the last wish for them.
 * @property {PackedPlayback} [playback] In answer to a wish, and in a report.
 * @property {string} [problem] In its place.
 *
 * @typedef {{ open: boolean, playing: boolean, moment: number, speed: number }} PlayState
 */

const LONGEST_FRAME = 0.25; // seconds: after a stall the clock does not leap
const CLOCK_REST = 80; // ms: writing the clock costs as much as drawing the movers
const PLAYER_RESERVE = 240; // points
const DIMMED = { light: 0.07, dark: 0.11 }; // deck.gl takes the 2.2th root of an opacity

/** By the data's name, so that the moment outlives a map's element. @type {Map<string, PlayState>} */
const playStates = new Map();

export class Player {
  /** @type {PlayState} */
  state = { open: false, playing: false, moment: Number.NaN, speed: 0 };
  /** The newest that came with its movers. @type {PlayOffer | undefined} */
  answer;
  /** The answer that was last unpacked, and what it held. @type {PlayOffer | undefined} */
  unpacked;
  /** @type {Playback | undefined} */
  playback;
  wish = { name: "", key: "", serial: 0 };
  /** @type {MoverCanvas[]} */
  canvases = [];
  software = true;
  inSight = false;
  frame = 0;
  /** Of the last frame, in ms. @type {number | undefined} */
  drawnAt;
  clockedAt = 0;

  /** @param {MapView} map */
  constructor(map) {
    this.map = map;
    this.bar = new PlayBar(this, map.stage);
    map.device.then((device) => {
      this.software = device.info?.gpu === "software";
    });
    new IntersectionObserver((changes) => {
      this.inSight = changes[changes.length - 1].isIntersecting;
      this.run();
    }).observe(map.stage);
  }

  /** Whether movers are on the map. */
  get active() {
    return Boolean(this.state.open && this.playback && this.map.scene.play);
  }

  /** deck.gl's opacity for the data's still picture. @returns {number} */
  get opacity() {
    return this.active ? DIMMED[this.map.scene.dark ? "dark" : "light"] : 1;
  }

  /** The height of the window that the map must leave free, so that the controls and the legend stay in sight. */
  get reserve() {
    return this.state.open && this.map.scene.play ? PLAYER_RESERVE : 0;
  }

  /** In the data's seconds. It shortens as the map is zoomed in, or it would run across the whole panel. @returns {number} */
  get tail() {
    const { playback, map } = this;
    if (!playback?.zone) return playback?.tail ?? 0;
    const zoom = map.camera.scale / fittedCamera(map.scene, map.size).scale;
    return tailAt(playback.tail / Math.max(1, zoom) ** 0.75, this.state.speed);
  }

  /** For every message, even one that a newer one overtakes. @param {PlayOffer | null | undefined} offer */
  receive(offer) {
    if (offer?.playback || offer?.problem) this.answer = offer;
  }

  /** The map has a new scene. Until its movers come, the old ones play on if they are of the same data. */
  refresh() {
    const { name, play, panels } = this.map.scene;
    const state = playStates.get(name) ?? { open: false, playing: false, moment: Number.NaN, speed: 0 };
    playStates.set(name, state);
    if (state !== this.state || panels.length !== this.playback?.panels.length) this.forget();
    this.state = state;
    if (state.open && play) this.load(play);
    this.showState();
  }

  /** The map leaves the page. */
  release() {
    this.forget();
    this.wish.key = "";
    this.run();
  }

  forget() {
    this.playback = undefined;
    this.unpacked = undefined;
  }

  /** @param {PlayOffer} offer */
  async load({ key, heard }) {
    const { answer, wish, map } = this;
    if (!this.playback && this.unpacked?.key !== key) this.bar.say("Getting the movers…", true);
    if (answer?.key !== key) {
      if (wish.key === key && wish.name === map.scene.name && wish.serial !== heard) return; // it is on its way
      this.wish = { name: map.scene.name, key, serial: Math.max(Date.now(), wish.serial + 1) };
      return map.tell("play", this.wish);
    }
    if (this.unpacked?.key === key) return;
    this.unpacked = answer;
    const playback = answer.playback && (await unpackPlayback(answer.playback));
    if (this.unpacked !== answer) return;
    const { state, active } = this;
    this.playback = playback;
    if (playback) {
      if (!(state.moment >= playback.start && state.moment <= playback.end)) state.moment = openingMoment(playback);
      if (!playback.speeds.some(([speed]) => speed === state.speed)) state.speed = playback.speed;
      this.bar.showPlayback(playback, state.speed);
    } else this.bar.say(answer.problem ?? "", false);
    this.showState();
    if (active === this.active) this.draw();
    else map.render();
  }

  open() {
    Object.assign(this.state, { open: true, playing: true });
    this.wish.key = "";
    this.refresh();
    this.map.layOut();
  }

  close() {
    Object.assign(this.state, { open: false, playing: false });
    this.showState();
    this.map.layOut();
  }

  toggle() {
    this.state.playing = !this.state.playing;
    this.showState();
    this.draw();
  }

  /** @param {number} moment */
  seek(moment) {
    this.state.moment = moment;
    this.draw();
  }

  /** @param {number} speed */
  setSpeed(speed) {
    this.state.speed = speed;
    this.draw();
  }

  showState() {
    this.bar.showState(this.map.scene.play, this.state.open, this.state.playing);
    this.run();
  }

  /** Ask for frames while there is something to see, and for none otherwise. */
  run() {
    const running = this.inSight && this.state.playing && this.active;
    if (running) this.frame ||= requestAnimationFrame((now) => this.tick(now));
    else {
      cancelAnimationFrame(this.frame);
      this.frame = 0;
      this.drawnAt = undefined;
    }
    this.map.root.dataset.play = running ? "playing" : this.active ? "paused" : "";
  }

  /** @param {number} now In ms. */
  tick(now) {
    const { playback, state } = this;
    const seconds = Math.min((now - (this.drawnAt ?? now)) / 1000, LONGEST_FRAME);
    this.drawnAt = now;
    this.frame = requestAnimationFrame((next) => this.tick(next));
    if (!playback || this.bar.held) return;
    const { tail } = this;
    const sights = playback.panels.map((movers) => (movers ? nextSight(movers, state.moment, tail) : Infinity));
    state.moment = advanced(
      playback,
      state.moment,
      state.speed,
      seconds,
      playback.zone ? Math.min(...sights) : undefined,
    );
    this.drawMovers();
    if (now - this.clockedAt < CLOCK_REST) return;
    this.clockedAt = now;
    this.bar.showMoment(state.moment);
  }

  draw() {
    this.drawMovers();
    if (this.active) this.bar.showMoment(this.state.moment);
  }

  drawMovers() {
    const { playback, state, active } = this;
    const { frames, camera, size, scene, morph, surface } = this.map;
    const onlyImages = active && this.software && !this.map.deck.props.layers.length;
    surface.style.opacity = onlyImages ? "0" : ""; // it is empty, and still takes the pointer
    for (const [p, frame] of frames.entries()) {
      const movers = active && !(morph.active && scene.panels[p].morphs.length) && playback?.panels[p];
      const covers = Boolean(movers) && onlyImages;
      frame.water.style.visibility = covers ? "hidden" : "";
      if (!movers) {
        this.canvases[p]?.node.remove();
        continue;
      }
      this.canvases[p] ??= new MoverCanvas(this.software);
      const canvas = this.canvases[p];
      if (canvas.node.parentNode !== frame.node) frame.canvas.after(canvas.node);
      canvas.cover(covers ? frame.underlay : null, size, scene.theme.water);
      canvas.draw(movers, state.moment, this.tail, { ...camera, ...size }, scene, state.playing);
    }
  }
}

/** @param {PackedPlayback} packed @returns {Promise<Playback>} */
export async function unpackPlayback({ panels, period, ...rest }) {
  /** @param {Record<string, Packed>} columns */
  const unpackMovers = async (columns) => {
    const entries = Object.entries(columns).map(async ([name, column]) => [name, await unpackColumn(column)]);
    return { ...Object.fromEntries(await Promise.all(entries)), period };
  };
  return { ...rest, panels: await Promise.all(panels.map((columns) => columns && unpackMovers(columns))) };
}
