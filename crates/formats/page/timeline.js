// The ruler, the roles, the sections, the waveform and the slider.
/* exported Timeline */

const RULER_STEPS_S = [5, 15, 30, 60, 120, 300, 600, 1800];
/** Widths in ems: between two times on the ruler, of a section that shows words, and of a letter. */
const RULER_GAP_EM = 4;
const WIDE_SECTION_EM = 7;
const LETTER_EM = 0.46;
const LABEL_LETTER_EM = 0.8;
/** A longer label is cut, if there is room for this much of it. */
const MIN_SHOWN_LETTERS = 3;
/** Later than this in a section, "back" goes to its own start. */
const JUST_STARTED_S = 1.5;

class Timeline {
  /**
   * @param {Song} song
   * @param {Player} player
   */
  constructor(song, player) {
    this.song = song;
    this.player = player;
    this.box = byId("timeline", HTMLElement);
    this.canvas = byId("waveform", HTMLCanvasElement);
    this.slider = byId("slider", HTMLInputElement);
    this.slider.max = String(song.levels.length - 1);
    this.slider.value = String(song.chosen);
    byId("granularity", HTMLElement).hidden = song.levels.length < 2;
    this.canvas.onclick = (event) =>
      player.hear((event.offsetX / this.canvas.clientWidth) * song.durationS);
  }

  get level() {
    return this.song.levels[Number(this.slider.value)];
  }

  /** @param {number} timeS */
  sectionAt(timeS) {
    const sections = this.level.sections;
    return sections.find((section) => timeS < section.endS) ?? sections[sections.length - 1];
  }

  /** @param {-1 | 1} direction */
  step(direction) {
    const here = this.sectionAt(this.player.hereS);
    const stays = direction < 0 && this.player.hereS - here.startS > JUST_STARTED_S;
    const sections = this.level.sections;
    const target = sections[sections.indexOf(here) + (stays ? 0 : direction)];
    if (target) {
      this.player.goTo(target);
    }
  }

  /** After the level or the width has changed. */
  draw() {
    const widthEm = this.box.clientWidth / parseFloat(getComputedStyle(this.box).fontSize);
    const emsPerS = widthEm / this.song.durationS;
    this.drawRuler(emsPerS);
    this.drawRoles(emsPerS);
    const blocks = this.level.sections.map((section) => this.block(section, emsPerS));
    byId("sections", HTMLElement).replaceChildren(...blocks);
    this.drawNotes();
    this.drawWaveform();
    this.drawStops(widthEm);
  }

  /**
   * @param {HTMLElement} element
   * @param {Times} times
   */
  place(element, [startS, endS]) {
    element.style.left = percent(startS / this.song.durationS);
    element.style.width = percent((endS - startS) / this.song.durationS);
    return element;
  }

  /** @param {number} emsPerS */
  drawRuler(emsPerS) {
    const gapS = RULER_GAP_EM / emsPerS;
    const stepS = RULER_STEPS_S.find((candidateS) => candidateS >= gapS) ?? gapS;
    const marks = [];
    for (let timeS = 0; timeS + gapS / 2 < this.song.durationS; timeS += stepS) {
      marks.push(this.place(make("span", "", clock(timeS)), [timeS, timeS]));
    }
    byId("ruler", HTMLElement).replaceChildren(...marks);
  }

  /** @param {number} emsPerS */
  drawRoles(emsPerS) {
    const bands = this.song.roles.map((role) => {
      const widthEm = (role.endS - role.startS) * emsPerS;
      const name = role.names.find((form) => (form.length + 1) * LETTER_EM < widthEm) ?? "";
      const band = make("span", widthEm > WIDE_SECTION_EM ? "wide" : "", name);
      band.style.setProperty("--role", role.colour);
      return this.place(band, [role.startS, role.endS]);
    });
    byId("roles", HTMLElement).replaceChildren(...bands);
  }

  /**
   * @param {Section} section
   * @param {number} emsPerS
   */
  block(section, emsPerS) {
    const widthEm = (section.endS - section.startS) * emsPerS;
    const fits = widthEm > Math.min(section.label.length, MIN_SHOWN_LETTERS) * LABEL_LETTER_EM;
    const label = make("b", "", fits ? section.label : "");
    const button =
      widthEm > WIDE_SECTION_EM
        ? make("button", "wide", label, make("span", "", section.words ?? ""))
        : make("button", "", label);
    const name = `${section.label} ${section.role ?? ""}`.trim();
    button.title = `${name}, ${clock(section.startS)} to ${clock(section.endS)}`;
    button.setAttribute("aria-label", button.title);
    button.style.background = section.colour;
    button.onclick = () => {
      this.player.goTo(section);
      this.player.play();
    };
    return this.place(button, [section.startS, section.endS]);
  }

  drawNotes() {
    const notes = this.song.notes.map((note, index) => {
      const element = make("span", "", note.text);
      element.title = note.text;
      const untilS = this.song.notes[index + 1]?.startS ?? this.song.durationS;
      return this.place(element, [note.startS, untilS]);
    });
    byId("notes", HTMLElement).replaceChildren(...notes);
  }

  drawWaveform() {
    const width = Math.round(this.canvas.clientWidth * devicePixelRatio);
    const height = Math.round(this.canvas.clientHeight * devicePixelRatio);
    Object.assign(this.canvas, { width, height });
    const context = this.canvas.getContext("2d");
    for (let x = 0; context && x < width; x += 1) {
      const share = x / width;
      const level = this.song.outline[Math.floor(share * this.song.outline.length)] / 100;
      const barHeight = 1 + 0.85 * height * level;
      context.fillStyle = this.sectionAt(share * this.song.durationS).colour;
      context.fillRect(x, (height - barHeight) / 2, 1, barHeight);
    }
  }

  /** @param {number} widthEm */
  drawStops(widthEm) {
    const levels = this.song.levels;
    const stops = levels.map((level, index) => {
      const fits = level.name.length * LETTER_EM < widthEm / levels.length;
      const name = fits || level.name.length < 3 ? level.name : `${level.name.slice(0, 2)}.`;
      const stop = make("span", level === this.level ? "chosen" : "", name);
      stop.style.left = percent(index / (levels.length - 1));
      return stop;
    });
    byId("stops", HTMLElement).replaceChildren(...stops);
    this.slider.setAttribute("aria-valuetext", this.level.name);
  }

  follow() {
    const { audio, hereS, looped } = this.player;
    byId("playhead", HTMLElement).style.left = percent(audio.currentTime / this.song.durationS);
    const playing = this.level.sections.indexOf(this.sectionAt(hereS));
    for (const [index, block] of [...byId("sections", HTMLElement).children].entries()) {
      block.classList.toggle("playing", index === playing);
    }
    this.place(byId("looped", HTMLElement), looped ?? [0, 0]).hidden = looped === null;
  }
}
