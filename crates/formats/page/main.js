// Puts the page together, and gives it the window's keys.

class Page {
  /** @param {Song} song */
  constructor(song) {
    this.song = song;
    this.player = new Player(song);
    this.timeline = new Timeline(song, this.player);
    this.score = new Score(song, this.player);
    byId("title", HTMLElement).textContent = song.title;
    const facts = song.facts.flatMap((fact) => [" · ", make("bdi", "", fact)]);
    byId("facts", HTMLElement).append(...facts.slice(1));
    byId("made-with", HTMLElement).textContent = `Made with ${song.madeWith}`;
    const isLight = matchMedia("(prefers-color-scheme: light)").matches;
    document.documentElement.classList.toggle("light", isLight);
    this.frame = 0;
    this.listen();
    this.draw();
  }

  listen() {
    const audio = this.player.audio;
    for (const event of ["play", "pause", "seeked", "timeupdate"]) {
      audio.addEventListener(event, () => this.follow());
    }
    byId("play", HTMLElement).onclick = () => this.player.playOrPause();
    byId("previous", HTMLElement).onclick = () => this.timeline.step(-1);
    byId("next", HTMLElement).onclick = () => this.timeline.step(1);
    byId("loop", HTMLElement).onclick = () => this.loopOrNot();
    byId("theme", HTMLElement).onclick = () => this.changeTheme();
    const speed = byId("speed", HTMLSelectElement);
    speed.onchange = () => {
      audio.defaultPlaybackRate = Number(speed.value);
      audio.playbackRate = Number(speed.value);
    };
    this.timeline.slider.oninput = () => this.draw();
    addEventListener("resize", () => this.draw());
    addEventListener("keydown", (event) => this.press(event));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    // A control that was reached by keyboard keeps the keys that work it.
    const target = event.target instanceof Element ? event.target : document.body;
    const isField = target.matches("input, select") && event.key.startsWith("Arrow");
    const isButton = target.matches("button, summary, select, #file") && event.key === " ";
    if (isField || isButton || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      " ": () => this.player.playOrPause(),
      ArrowLeft: () => this.timeline.step(-1),
      ArrowRight: () => this.timeline.step(1),
      ArrowUp: () => this.stepLevel(-1),
      ArrowDown: () => this.stepLevel(1),
      l: () => this.loopOrNot(),
      t: () => this.changeTheme(),
    };
    const action = actions[event.key];
    if (action) {
      event.preventDefault();
      action();
    }
  }

  /** @param {number} by */
  stepLevel(by) {
    this.timeline.slider.stepUp(by);
    this.draw();
  }

  loopOrNot() {
    const section = this.timeline.sectionAt(this.player.hereS);
    this.player.looped = this.player.looped ? null : [section.startS, section.endS];
    this.follow();
  }

  changeTheme() {
    document.documentElement.classList.toggle("light");
    this.draw();
  }

  draw() {
    this.timeline.draw();
    drawMatrices(this.song, this.timeline.level, this.player);
    this.follow();
  }

  /** In every frame while the song plays, and never while nothing moves. */
  follow() {
    const { audio } = this.player;
    this.player.keepLooping();
    this.timeline.follow();
    this.score.follow();
    const { durationS } = this.song;
    byId("clock", HTMLElement).textContent = `${clock(audio.currentTime)} / ${clock(durationS)}`;
    byId("matrices", HTMLElement).style.setProperty("--now", percent(audio.currentTime / durationS));
    byId("loop", HTMLElement).setAttribute("aria-pressed", String(this.player.looped !== null));
    const play = byId("play", HTMLElement);
    play.classList.toggle("playing", !audio.paused);
    play.setAttribute("aria-label", audio.paused ? "Play" : "Pause");
    cancelAnimationFrame(this.frame);
    if (!audio.paused) {
      this.frame = requestAnimationFrame(() => this.follow());
    }
  }
}

new Page(JSON.parse(byId("song", HTMLElement).textContent ?? ""));
