// The chart and the words, which follow the playhead.
/* exported Score */

/** A line stays lit for so long after its end. */
const LINGER_S = 1.5;
/** After the reader has scrolled, the page leaves the place alone for so long. */
const READING_MS = 4000;

class Score {
  /**
   * @param {Song} song
   * @param {Player} player
   */
  constructor(song, player) {
    this.song = song;
    this.player = player;
    /** @type {{element: HTMLElement, plays: Times[], scrolls: boolean}[]} */
    this.followers = [];
    this.scrolledAtMs = -Infinity;
    for (const event of ["wheel", "touchmove"]) {
      addEventListener(event, () => (this.scrolledAtMs = performance.now()), { passive: true });
    }

    const order = make("div", "order", ...song.order.map((step) => this.step(step)));
    const parts = make("div", "columns", ...song.parts.map((part) => this.part(part)));
    byId("chart", HTMLElement).append(order, parts);
    this.lines = song.stanzas.flatMap((stanza) => stanza.lines);
    const stanzas = song.stanzas.map((stanza) => this.stanza(stanza));
    byId("words", HTMLElement).append(make("div", "columns", ...stanzas));

    const hasWords = song.stanzas.length > 0;
    byId("show-words", HTMLElement).hidden = !hasWords;
    byId("sung", HTMLElement).hidden = !hasWords;
    byId("show-words", HTMLElement).onclick = () => this.show("words");
    byId("show-chart", HTMLElement).onclick = () => this.show("chart");
    this.show(hasWords ? "words" : "chart");
  }

  /** @param {"chart" | "words"} shown */
  show(shown) {
    for (const tab of ["chart", "words"]) {
      byId(tab, HTMLElement).hidden = tab !== shown;
      byId(`show-${tab}`, HTMLElement).setAttribute("aria-pressed", String(tab === shown));
    }
    const caveat = shown === "chart" ? this.song.chartCaveat : this.song.wordsCaveat;
    byId("caveat", HTMLElement).textContent = caveat;
  }

  /**
   * It is lit while it plays, and a click plays its nearest time.
   * @param {HTMLElement} element
   * @param {Times[]} plays
   * @param {boolean} scrolls
   */
  playable(element, plays, scrolls) {
    this.followers.push({ element, plays, scrolls });
    element.onclick = () => {
      /** @param {Times} times */
      const distanceS = (times) => Math.abs(times[0] - this.player.hereS);
      const [nearest] = [...plays].sort((one, other) => distanceS(one) - distanceS(other));
      this.player.hear(nearest[0]);
    };
    return element;
  }

  /** @param {Song["order"][0]} step */
  step(step) {
    return this.playable(chip("button", step), [step.times], false);
  }

  /** @param {Part} part */
  part(part) {
    const remarks = part.remarks.map((remark) => make("span", "remark", remark));
    const rows = part.rows.map((row) => this.row(row));
    return make("div", "part", chip("span", part), ...remarks, ...rows);
  }

  /** @param {Row} row */
  row(row) {
    const element = make("div", "row");
    /** @type {(child: HTMLElement, index: number) => void} */
    const put = (child, index) => {
      child.style.gridColumn = String(row.indent + index + 1);
      element.append(child);
    };
    for (const [index, bar] of row.bars.entries()) {
      const signs = bar.signs.map((sign) => make("span", sign === "/" ? "slash" : "", sign));
      const button = make("button", "bar", ...signs);
      button.classList.toggle("crowded", signs.length > 1 || bar.signs[0].length > 4);
      button.classList.toggle("opens", row.opensRepeat && index === 0);
      button.classList.toggle("closes", row.repeats > 1 && index === row.bars.length - 1);
      put(this.playable(button, bar.plays, true), index);
      put(make("span", "remark", bar.remarks.join("\n")), index);
      if (bar.ending !== null) {
        put(make("span", "ending", bar.ending), index);
      }
    }
    if (row.repeats > 1) {
      put(make("span", "count", `×${row.repeats}`), row.bars.length);
    }
    return element;
  }

  /** @param {Stanza} stanza */
  stanza(stanza) {
    const lines = stanza.lines.map((line) => this.line(line));
    return make("div", "part", chip("span", stanza), ...lines);
  }

  /** @param {Line} line */
  line(line) {
    // Each word is a box of its own, so that a long line can be broken.
    const boxes = line.pieces.flatMap(([chord, text]) =>
      (text.match(/[^ ]+ *| +/g) ?? [""]).map((word, index) => {
        const above = index === 0 && chord !== "" ? [make("b", "", chord)] : [];
        return make("span", "", ...above, make("span", "", word));
      }),
    );
    const button = make("button", textOf(line) === "" ? "line unsung" : "line", ...boxes);
    button.dir = /\p{Script=Hebrew}|\p{Script=Arabic}/u.test(textOf(line)) ? "rtl" : "ltr";
    const nextS = this.lines[this.lines.indexOf(line) + 1]?.times[0] ?? Infinity;
    return this.playable(button, [[line.times[0], Math.min(nextS, line.times[1] + LINGER_S)]], true);
  }

  follow() {
    const hereS = this.player.hereS;
    for (const { element, plays, scrolls } of this.followers) {
      const isPlaying = plays.some(([startS, endS]) => startS <= hereS && hereS < endS);
      const hasBegun = isPlaying && !element.classList.contains("playing");
      element.classList.toggle("playing", isPlaying);
      if (hasBegun && scrolls) {
        this.keepInView(element);
      }
    }
    const begun = this.lines.filter((line) => line.times[0] <= hereS).pop();
    const isSung = begun !== undefined && hereS < begun.times[1] + LINGER_S;
    byId("sung", HTMLElement).textContent = isSung ? textOf(begun) : "";
  }

  /** @param {HTMLElement} element */
  keepInView(element) {
    const isReading = performance.now() - this.scrolledAtMs < READING_MS;
    const isLookingElsewhere = isReading || byId("analysis", HTMLDetailsElement).open;
    if (this.player.audio.paused || isLookingElsewhere || element.offsetParent === null) {
      return;
    }
    const free = Math.max(0, byId("player", HTMLElement).getBoundingClientRect().bottom);
    const { top, bottom, height } = element.getBoundingClientRect();
    if (top < free || bottom + height > innerHeight) {
      scrollBy({ top: top - free - height, behavior: "smooth" });
    }
  }
}

/** @param {Line} line */
function textOf(line) {
  return line.pieces.map(([, text]) => text).join("");
}

/**
 * @param {"button" | "span"} tag
 * @param {{name: string, colour: string}} section
 */
function chip(tag, { name, colour }) {
  const element = make(tag, "chip", name);
  element.style.background = colour;
  return element;
}
