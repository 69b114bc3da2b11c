// Draws the slot and cycle grid of each cluster from the data beside it. Names only ever become text nodes.
"use strict";

/**
 * Channel, slot, cycles as a hexadecimal mask, bit, variant set, sender, big endian, update bit.
 * @typedef {[number, number, string, number, number, number | null, boolean, number | null]} RawPlace
 * @typedef {{name: string, bits: number, period: string | null, pdus: string[] | null, mark: string | null, places: RawPlace[]}} Item
 * @typedef {object} Data
 * @property {string[]} variants
 * @property {string[]} ecus
 * @property {number[]} channels
 * @property {number} slots
 * @property {number} cycles
 * @property {number} payload
 * @property {number[]} reserved
 * @property {number[][]} sets
 * @property {[number, number, number, number][]} keys Channel, slot, ECU, variant set.
 * @property {[number, number, string, string, number, number | null][]} frames Channel, slot, cycles, name, variant set, sender.
 * @property {Item[]} items
 * @typedef {{item: Item, cycles: number[], bit: number, set: number, sender: number | null, big: boolean, update: number | null}} Place
 * @typedef {{channel: number, slot: number, cycle: number}} Cell
 */

const LEFT = 170;
const CELL = 11;
const TOP = 18;
/** Rows in one drawing, so that pages break between drawings. */
const BLOCK = 50;
const CHANNELS = ["A", "B"];
const COLOURS = ["#2f7ec7", "#e69f00", "#1fa07a", "#cc79a7", "#d55e00", "#56b4e9", "#8a6bbe", "#9aa63a", "#a9744f", "#3aa6b5", "#d9546b"];

/**
 * @param {string} tag A name that starts with "svg:" is an SVG element.
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {Element}
 */
function make(tag, attributes = {}, ...children) {
  const element = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {Map<string, number[]>} */
const cycleLists = new Map();

/** @type {(mask: string) => number[]} */
function cyclesOf(mask) {
  const cycles = cycleLists.get(mask) ?? [...Array(64).keys()].filter((cycle) => (BigInt(`0x${mask}`) >> BigInt(cycle)) & 1n);
  cycleLists.set(mask, cycles);
  return cycles;
}

/** @type {(ecu: number | null) => string} */
const colourOf = (ecu) => (ecu === null ? "#8a939e" : COLOURS[ecu % COLOURS.length]);

/** The runs of payload bits that a place covers, as first bit and length. @type {(place: Place) => number[][]} */
function runsOf({ item, bit, big }) {
  if (!big) return [[bit, item.bits]];
  const runs = [];
  for (let top = bit, left = item.bits; left > 0 && runs.length < 256; top = (top | 7) + 8) {
    const length = Math.min(left, (top % 8) + 1);
    runs.push([top + 1 - length, length]);
    left -= length;
  }
  return runs;
}

class View {
  /** @param {Element} root */
  constructor(root) {
    /** @type {(selector: string) => Element} */
    const part = (selector) => /** @type {Element} */ (root.querySelector(selector));
    /** @type {Data} */
    this.data = JSON.parse(part("script").textContent ?? "");
    this.variant = /** @type {HTMLSelectElement} */ (part(".variant"));
    this.channel = /** @type {HTMLSelectElement} */ (part(".channel"));
    this.search = /** @type {HTMLInputElement} */ (part(".search"));
    this.grids = part(".grids");
    this.panel = part(".frame");
    this.matches = part(".matches");
    this.row = this.data.slots <= 30 ? 30 : 14;
    /** @type {Cell | null} */
    this.selected = null;
    /** @type {Item | null} */
    this.found = null;
    /** The places in each slot of each channel. @type {Place[][][]} */
    this.places = CHANNELS.map(() => Array.from({ length: this.data.slots + 1 }, () => []));
    for (const item of this.data.items) {
      for (const [channel, slot, mask, bit, set, sender, big, update] of item.places) {
        this.places[channel][slot]?.push({ item, cycles: cyclesOf(mask), bit, set, sender, big, update });
      }
    }
    this.variant.append(new Option("all, overlaid", "-1"), ...this.data.variants.map((name, index) => new Option(name, `${index}`)));
    this.channel.append(...this.data.channels.map((channel) => new Option(CHANNELS[channel], `${channel}`)));
    this.variant.onchange = this.channel.onchange = () => this.draw();
    this.search.oninput = () => this.listMatches();
    this.search.onkeydown = (event) => event.key !== "Enter" || this.matches.querySelector("button")?.click();
    this.grids.setAttribute("tabindex", "0");
    this.grids.addEventListener("keydown", (event) => this.step(/** @type {KeyboardEvent} */ (event)));
    this.draw();
  }

  /** Whether the chosen variant is in the set. @type {(set: number) => boolean} */
  shows(set) {
    return this.variant.value === "-1" || this.data.sets[set].includes(Number(this.variant.value));
  }

  draw() {
    const sections = this.data.channels.map((channel) => {
      const title = `Channel ${CHANNELS[channel]}, ${this.variant.value === "-1" ? "all variants" : this.variant.selectedOptions[0].text}`;
      const section = make("section", { class: `${channel}` === this.channel.value ? "shown" : "other" }, make("h3", {}, title));
      for (let first = 1; first <= this.data.slots; first += BLOCK) section.append(this.drawBlock(channel, first));
      return section;
    });
    this.grids.replaceChildren(...sections);
    this.select(this.selected && { ...this.selected, channel: Number(this.channel.value) });
  }

  /** @type {(channel: number, first: number) => Element} */
  drawBlock(channel, first) {
    const rows = Math.min(BLOCK, this.data.slots - first + 1);
    const width = LEFT + this.data.cycles * CELL + 2;
    const svg = make("svg:svg", { class: "grid", viewBox: `0 0 ${width} ${TOP + rows * this.row + 2}`, "data-first": first });
    svg.append(make("svg:text", { x: 0, y: 12 }, "slot"), make("svg:text", { x: 30, y: 12 }, "sender"));
    svg.append(make("svg:text", { x: LEFT - 6, y: 12, "text-anchor": "end" }, "cycle"));
    for (let cycle = 0; cycle < this.data.cycles; cycle += 8) svg.append(make("svg:text", { x: LEFT + cycle * CELL + 1, y: 12 }, `${cycle}`));
    for (let row = 0; row < rows; row++) svg.append(...this.drawSlot(channel, first + row, TOP + row * this.row));
    svg.addEventListener("click", (event) => {
      const [box, { clientX, clientY }] = [svg.getBoundingClientRect(), /** @type {MouseEvent} */ (event)];
      const [x, y] = [clientX - box.left, clientY - box.top].map((value) => (value * width) / box.width);
      const cycle = Math.min(this.data.cycles - 1, Math.max(0, Math.floor((x - LEFT) / CELL)));
      if (y >= TOP) this.select({ channel, slot: first + Math.min(rows - 1, Math.floor((y - TOP) / this.row)), cycle });
    });
    return svg;
  }

  /** @type {(channel: number, slot: number, y: number) => Element[]} */
  drawSlot(channel, slot, y) {
    const { data } = this;
    const places = this.places[channel][slot].filter((place) => this.shows(place.set));
    const keys = data.keys.filter((key) => key[0] === channel && key[1] === slot && this.shows(key[3])).map((key) => key[2]);
    const frames = data.frames.filter((frame) => frame[0] === channel && frame[1] === slot && this.shows(frame[4]));
    const owners = [...new Set([...keys, ...places.map((place) => place.sender), ...frames.map((frame) => frame[5])])];
    const notes = [keys.length ? "key" : "", data.reserved.includes(slot) ? "reserved" : ""].filter(Boolean).join(", ");
    const names = owners.map((ecu) => (ecu === null ? "unknown" : data.ecus[ecu])).join(" / ") || (notes ? "" : "free");
    const label = `${names.length > 20 - notes.length ? `${names.slice(0, 19 - notes.length)}…` : names}${notes && ` (${notes})`}`;
    const height = Math.round(this.row * 0.85);
    /** @type {(cycle: number, share: number) => string} */
    const bar = (cycle, share) => `M${LEFT + cycle * CELL} ${y + height}h${CELL - 1}v${-Math.max(1.5, share * height).toFixed(1)}h${1 - CELL}z`;
    const all = [...Array(data.cycles).keys()];
    const parts = [
      make("svg:text", { x: 22, y: y + height / 2 + 4, "text-anchor": "end" }, `${slot}`),
      make("svg:text", { x: 30, y: y + height / 2 + 4 }, label, make("svg:title", {}, names)),
      make("svg:path", { d: all.map((cycle) => bar(cycle, 1)).join(""), fill: "#eceef1" }),
    ];
    for (const ecu of owners) {
      const used = all.map(() => 0);
      const ends = all.map(() => 0);
      // Variants overlap, so each bit is counted once.
      for (const { item, bit, cycles } of places.filter((place) => place.sender === ecu && !place.item.pdus).sort((a, b) => a.bit - b.bit)) {
        for (const cycle of cycles) {
          used[cycle] += Math.max(0, bit + item.bits - Math.max(bit, ends[cycle]));
          ends[cycle] = Math.max(ends[cycle], bit + item.bits);
        }
      }
      const d = all.filter((cycle) => used[cycle] > 0).map((cycle) => bar(cycle, Math.min(1, used[cycle] / data.payload))).join("");
      parts.push(make("svg:path", { class: "load", d, fill: colourOf(ecu), opacity: owners.length > 1 ? 0.65 : 1 }));
    }
    const moved = new Set(places.filter((place) => place.item.mark === "moved").map((place) => place.cycles[0]));
    const dot = { cy: y + height / 2, r: 2.6, fill: "#000", stroke: "#fff" };
    return [...parts, ...[...moved].map((cycle) => make("svg:circle", { ...dot, cx: LEFT + (cycle + 0.5) * CELL - 0.5 }))];
  }

  /** Draws a box around a cell and returns it. @type {(slot: number, cycle: number, kind: string) => Element} */
  outline(slot, cycle, kind) {
    const first = slot - ((slot - 1) % BLOCK);
    const box = make("svg:rect", { class: kind, x: LEFT + cycle * CELL - 0.5, y: TOP + (slot - first) * this.row - 0.5, width: CELL, height: Math.round(this.row * 0.85) + 1 });
    this.grids.querySelector(`.shown [data-first="${first}"]`)?.append(box);
    return box;
  }

  /** @type {(cell: Cell | null) => Element | undefined} */
  select(cell) {
    this.selected = cell;
    this.grids.querySelectorAll(".selection, .found").forEach((box) => box.remove());
    if (!cell) return undefined;
    const { channel, slot, cycle } = cell;
    const inSlot = this.places[channel][slot].filter((place) => this.shows(place.set));
    inSlot.filter((place) => place.item === this.found).forEach((place) => place.cycles.forEach((at) => this.outline(slot, at, "found")));
    const here = inSlot.filter((place) => place.cycles.includes(cycle)).sort((a, b) => runsOf(a)[0][0] - runsOf(b)[0][0]);
    const frames = this.data.frames.filter((f) => f[0] === channel && f[1] === slot && cyclesOf(f[2]).includes(cycle) && this.shows(f[4]));
    const senders = [...new Set(here.map((place) => (place.sender === null ? "an unknown ECU" : this.data.ecus[place.sender])))];
    const rows = here.filter((place) => !place.item.pdus).flatMap((outer) => {
      const signals = here.filter((place) => place.item.pdus?.includes(outer.item.name));
      return [outer, ...signals].map((place) => this.describe(place));
    });
    const head = make("tr", {}, ...["Item", "Bit", "Size", `0 … ${this.data.payload - 1}`].map((title) => make("th", {}, title)));
    const summary = rows.length ? `${frames.map((frame) => frame[3]).join(", ") || "Sent"} by ${senders.join(" or ")}` : "Nothing is sent here.";
    this.panel.replaceChildren(make("h3", {}, `Slot ${slot}, cycle ${cycle}, channel ${CHANNELS[channel]}`), make("p", {}, summary));
    if (rows.length) this.panel.append(make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows)));
    return this.outline(slot, cycle, "selection");
  }

  /** @type {(place: Place) => Element} */
  describe(place) {
    const { item, set } = place;
    const variants = this.data.sets[set].map((variant) => this.data.variants[variant]);
    const some = variants.length > 6 ? `${variants.length} variants` : variants.join(", ");
    const facts = [
      item.pdus ? null : item.period,
      variants.length < this.data.variants.length ? some : null,
      place.big ? "big endian" : null,
      place.update === null ? null : `update bit ${place.update}`,
      item.mark === "added" ? "new" : item.mark,
    ];
    const bits = make("svg:svg", { class: "bits", viewBox: `0 0 ${this.data.payload} 1`, preserveAspectRatio: "none" });
    for (const [x, width] of runsOf(place)) bits.append(make("svg:rect", { x, width, height: 1, fill: item.pdus ? "#3d4651" : colourOf(place.sender) }));
    const name = make("th", { scope: "row" }, item.name, make("small", {}, facts.filter(Boolean).join(" · ")));
    const kind = `${item.pdus ? "inner" : ""} ${item === this.found ? "found-item" : ""}`;
    return make("tr", { class: kind }, name, make("td", {}, `${place.bit}`), make("td", {}, `${item.bits}`), make("td", {}, bits));
  }

  /** @param {KeyboardEvent} event */
  step(event) {
    /** @type {Record<string, number[] | undefined>} */
    const steps = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const step = steps[event.key];
    if (!step || this.data.slots === 0) return;
    event.preventDefault();
    const { slot, cycle } = this.selected ?? { slot: 1, cycle: 0 };
    const next = { slot: Math.min(this.data.slots, Math.max(1, slot + step[0])), cycle: (cycle + step[1] + this.data.cycles) % this.data.cycles };
    this.select({ channel: Number(this.channel.value), ...next })?.scrollIntoView({ block: "nearest" });
  }

  listMatches() {
    const query = this.search.value.trim().toLowerCase();
    const matches = query ? this.data.items.filter((item) => item.name.toLowerCase().includes(query)) : [];
    const entries = matches.sort((a, b) => a.name.length - b.name.length).slice(0, 12).map((item) => {
      const button = make("button", { type: "button" }, item.name);
      button.addEventListener("click", () => this.show(item));
      return make("li", {}, button);
    });
    const rest = matches.length - entries.length;
    if (query && (rest > 0 || !entries.length)) entries.push(make("li", { class: "hint" }, rest ? `and ${rest} more` : "No scheduled item has this name."));
    this.matches.replaceChildren(...entries);
  }

  /** Selects the item's first cell, in all variants if the chosen one lacks it. @param {Item} item */
  show(item) {
    const place = item.places.find((candidate) => this.shows(candidate[4]));
    const [channel, slot, mask] = place ?? item.places[0];
    if (!place) this.variant.value = "-1";
    this.channel.value = `${channel}`;
    this.found = item;
    this.selected = slot <= this.data.slots ? { channel, slot, cycle: cyclesOf(mask)[0] } : null;
    this.draw();
    this.grids.querySelector(".selection")?.scrollIntoView({ block: "center" });
    this.panel.querySelector(".found-item")?.scrollIntoView({ block: "nearest" });
  }
}

document.querySelectorAll("article").forEach((article) => new View(article));

/** What is folded away on the screen belongs on paper too. @type {HTMLDetailsElement[]} */
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details")].filter((part) => !part.open && part.querySelectorAll("tr").length <= 500);
  folded.forEach((part) => (part.open = true));
});
addEventListener("afterprint", () => folded.forEach((part) => (part.open = false)));
