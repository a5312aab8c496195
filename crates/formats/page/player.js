// The sound: loading it, playing it, and going round a loop.
/* exported Player */

/** A browser may land a little before the time that it was sent to. */
const SEEK_SLACK_S = 0.03;
/** Two encodings of one song differ by less. */
const SAME_LENGTH_S = 1;

class Player {
  /** @param {Song} song */
  constructor(song) {
    this.song = song;
    this.audio = byId("audio", HTMLAudioElement);
    this.message = byId("message", HTMLElement);
    /** @type {Times | null} */
    this.looped = null;

    // Frames stop while the page is hidden, and this event does not.
    this.audio.addEventListener("timeupdate", () => this.keepLooping());
    this.audio.addEventListener("ended", () => this.looped && this.hear(this.looped[0]));
    this.audio.addEventListener("loadedmetadata", () => this.checkLength());
    this.audio.addEventListener("error", () => {
      this.say("This browser cannot play the sound.");
      this.askForFile();
    });
    if (song.soundType === null) {
      this.askForFile();
    } else {
      this.load(embeddedSound(song.soundType));
    }
  }

  /** The time that says which section, bar and line is playing. */
  get hereS() {
    return this.audio.currentTime + SEEK_SLACK_S;
  }

  /** @param {Blob} sound */
  load(sound) {
    URL.revokeObjectURL(this.audio.src);
    this.audio.src = URL.createObjectURL(sound);
  }

  askForFile() {
    const name = this.song.fileName || this.song.title;
    byId("wanted", HTMLElement).textContent = `To hear the song, choose its file, ${name}:`;
    byId("chooser", HTMLElement).hidden = false;
    const input = byId("file", HTMLInputElement);
    input.onchange = () => input.files?.[0] && this.load(input.files[0]);
  }

  checkLength() {
    const isOther = Math.abs(this.audio.duration - this.song.durationS) > SAME_LENGTH_S;
    const wasChosen = !byId("chooser", HTMLElement).hidden;
    const lengths = `${clock(this.audio.duration)}, and the song ${clock(this.song.durationS)}`;
    this.say(wasChosen && isOther ? `This file lasts ${lengths}. Is it the right one?` : "");
    byId("chooser", HTMLElement).hidden = !(wasChosen && isOther);
  }

  /** @param {string} text */
  say(text) {
    this.message.textContent = text;
    this.message.hidden = text === "";
  }

  play() {
    if (this.audio.src === "") {
      this.say("Choose the song's file first.");
      return;
    }
    // It is refused when a pause comes first. A sound that cannot be played has its own event.
    this.audio.play().catch(() => {});
  }

  playOrPause() {
    if (this.audio.paused) {
      this.play();
    } else {
      this.audio.pause();
    }
  }

  /**
   * Leaving a loop ends it.
   * @param {number} timeS
   */
  seek(timeS) {
    if (this.looped && (timeS < this.looped[0] || timeS >= this.looped[1])) {
      this.looped = null;
    }
    this.audio.currentTime = timeS;
    this.audio.dispatchEvent(new Event("seeked"));
  }

  /** @param {number} timeS */
  hear(timeS) {
    this.seek(timeS);
    this.play();
  }

  /**
   * A loop goes along to the new section.
   * @param {Section} section
   */
  goTo(section) {
    this.looped &&= [section.startS, section.endS];
    this.seek(section.startS);
  }

  keepLooping() {
    if (this.looped && this.audio.currentTime >= this.looped[1]) {
      this.seek(this.looped[0]);
    }
  }
}

/** @param {string} type */
function embeddedSound(type) {
  const text = atob(byId("sound", HTMLElement).textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index += 1) {
    bytes[index] = text.charCodeAt(index);
  }
  return new Blob([bytes], { type });
}
