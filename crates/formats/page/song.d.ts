// What the page is given. ../src/write/page writes it.

/** A start and an end, in seconds. */
type Times = [number, number];

interface Song {
  title: string;
  facts: string[];
  durationS: number;
  /** Null where the page asks for the file. */
  soundType: string | null;
  fileName: string;
  /** In percent of the loudest, in equal steps through the song. */
  outline: number[];
  levels: Level[];
  chosen: number;
  roles: RoleSpan[];
  notes: { startS: number; text: string }[];
  matrices: Picture[];
  order: { name: string; colour: string; times: Times }[];
  parts: Part[];
  chartCaveat: string | null;
  stanzas: Stanza[];
  wordsCaveat: string | null;
  madeWith: string;
}

interface Level {
  name: string;
  sections: Section[];
  matrices: Picture[];
}

interface Section {
  startS: number;
  endS: number;
  label: string;
  role: string | null;
  colour: string;
  words: string | null;
}

interface RoleSpan {
  startS: number;
  endS: number;
  /** The role's name, and its short forms. */
  names: string[];
  colour: string;
}

interface Picture {
  title: string;
  caption: string;
  hasTimeAcross: boolean;
  dark: string;
  light: string;
}

interface Part {
  name: string;
  colour: string;
  remarks: string[];
  rows: Row[];
}

interface Row {
  indent: number;
  opensRepeat: boolean;
  repeats: number;
  bars: Bar[];
}

interface Bar {
  signs: string[];
  ending: string | null;
  remarks: string[];
  plays: Times[];
}

interface Stanza {
  name: string;
  colour: string;
  lines: Line[];
}

interface Line {
  times: Times;
  /** Each a chord or "", and the text up to the next. */
  pieces: [string, string][];
}
