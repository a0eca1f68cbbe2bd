// Examples in TIP, for the chapters of Møller and Schwartzbach's Static Program Analysis.

import { example, type Chapter } from "./example";

// prettier-ignore
export const SPA: Chapter[] = [
  { title: "SPA: The TIP language", examples: [
    example("Run a program", { tab: "run", input: "2027" }, `
// Turns a number's digits round.
main(n) {
  var turned;
  turned = 0;
  while (n > 0) {
    turned = turned * 10 + n % 10;
    n = n / 10;
  }
  return turned;
}
`),
  ] },
  { title: "SPA: Type analysis", examples: [
    example("Types by unification", { analysis: "types", input: "4" }, `
// What must cell and step be?
bump(cell, step) {
  *cell = step(*cell);
  return cell;
}
triple(k) { return 3 * k; }
main(n) {
  var box;
  box = bump(alloc n, triple);
  return *box;
}
`),
  ] },
  { title: "SPA: Lattices and fixed points", examples: [
    example("Signs, step by step", { tab: "solver", input: "1, 1, 0" }, `
// The debt goes from + to ⊤.
debt = 7;
rate = -2;
while (input > 0) {
  debt = debt + rate;
}
output debt * rate;
`),
  ] },
  { title: "SPA: Dataflow analysis", examples: [
    example("Constant propagation", { analysis: "constant", input: "1" }, `
// Both branches agree on the area.
if (input > 0) {
  wide = 6;
  area = wide * 2;
} else {
  wide = 3;
  area = wide * 4;
}
output area + wide;
`),
    example("Exercise: live variables", { analysis: "live", tab: "exercise", input: "5" }, `
// Which assignment is never used?
cost = input;
tax = cost / 5;
tip = 2;
if (cost > 20) tip = tax;
tax = 0;
output cost + tip;
`),
  ] },
  { title: "SPA: Widening", examples: [
    example("Intervals, with widening", { analysis: "interval" }, `
// How far past 40 can v go?
v = 0;
n = 0;
while (v < 40) {
  v = v + 3;
  n = n + 1;
}
v = v - 40;
output v;
`),
  ] },
  { title: "SPA: Path sensitivity and relations", examples: [
    example("A file behind a flag", { analysis: "typestate", input: "9" }, `
// It is closed only if it was opened.
size = input;
logs = size > 5;
if (logs) open();
size = size * 2;
if (logs) close();
`),
    example("Octagons", { analysis: "octagon" }, `
// Intervals cannot bound right.
left = 0;
right = 12;
while (left < 5) {
  left = left + 1;
  right = right - 1;
}
output right;
`),
  ] },
  { title: "SPA: Interprocedural analysis", examples: [
    example("Calling contexts", { contexts: true }, `
// Set context to none, and compare.
flip(v) { return 0 - v; }
main() {
  var down, up;
  down = flip(8);
  up = flip(down);
  return up;
}
`),
  ] },
  { title: "SPA: Control flow analysis", examples: [
    example("Targets of calls", { analysis: "calls", input: "1" }, `
// Which functions can op be?
half(a) { return a / 2; }
square(b) { return b * b; }
twice(op, c) { return op(op(c)); }
main(n) {
  var pick;
  pick = half;
  if (n > 0) pick = square;
  return twice(pick, 12);
}
`),
  ] },
  { title: "SPA: Pointer analysis", examples: [
    example("Points-to sets", { analysis: "andersen" }, `
// Compare with steensgaard.
var red, blue, pen, ink, hand;
pen = &red;
ink = &blue;
hand = &pen;
*hand = ink;
*pen = alloc 0;
`),
    example("Null pointers", { analysis: "null", input: "1" }, `
// One load is safe, and one is not.
spare = null;
kept = alloc 5;
if (input > 0) spare = kept;
output *kept;
output *spare;
`),
  ] },
  { title: "SPA: Abstract interpretation", examples: [
    example("An unsound analysis", { analysis: "mutant:mul-two-corners", tab: "check", input: "1, -1" }, `
// These intervals multiply wrongly.
dx = input % 3;
dy = input % 3;
area = dx * dy;
`),
    example("Gaps and their causes", { analysis: "interval", tab: "gaps", input: "2" }, `
// The change is always 0.
paid = input % 4;
owed = paid;
change = paid - owed;
`),
  ] },
];
