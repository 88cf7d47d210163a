// What a page holds for its scripts. The Rust code beside each part writes it.

declare const THREE: typeof import("./three-parts.js");

/** One line of a plot. A band has its upper edge in `y`, and its lower one in `lower`. */
interface Series {
  label: string;
  colour: string;
  x: number[];
  y: number[];
  lower?: number[];
}

interface PlotAxis {
  label: string;
  logarithmic: boolean;
  /** The values at the ends of the axis, or their logarithms. */
  range: [number, number];
  /** Where those ends lie in the picture. */
  pixels: [number, number];
}

interface Plot {
  axes: [PlotAxis, PlotAxis];
  series: Series[];
}

interface Matrix {
  sensors: string[];
  sources: string[];
  times: number[];
  /** 32-bit floats in base 64: sensor by sensor, source by source, row by row. */
  zth: string;
}

interface Frame {
  label: string;
  /** °C. */
  range: [number, number];
  /** For each solid cell its share of the range, as a 16-bit number in base 64. */
  shares: string;
}

interface Module {
  /** Along x, y and z, mm. */
  lines: number[][];
  /** A layer's level counts the heights at which layers start under it. */
  layers: { name: string; material: string; colour: number[]; level: number; filler: boolean }[];
  /** Pairs of a layer's index, or -1 for none, and the number of cells that hold it. x is fastest. */
  runs: number[];
  /** For each cell that an outline cuts, its index and then its six rows of six bits. */
  cuts: number[];
  frames: Frame[];
  /** The colours from the coldest to the hottest. */
  shades: string[];
}
