// Examples in WHILE and the λ-calculus, for the chapters of Nielson, Nielson and Hankin's Principles of Program Analysis.

import { example, type Chapter } from "./example";

// prettier-ignore
export const PPA: Chapter[] = [
  { title: "PPA: The four classical analyses", examples: [
    example("Reaching definitions", { language: "while", analysis: "reaching", initial: "n=23" }, `
// Division by repeated subtraction.
[q := 0]^1;
while [n >= 7]^2 do (
  [n := n - 7]^3;
  [q := q + 1]^4
);
[r := n]^5
`),
    example("Available expressions", { language: "while", analysis: "available", genKill: true, initial: "w=2, h=3" }, `
// Is w * h still known at the end?
[s := w * h]^1;
if [s > h + 1]^2
  then [t := w * h]^3
  else [w := h + 1]^4;
[u := w * h]^5
`),
    example("Exercise: very busy expressions", { language: "while", analysis: "very-busy", tab: "exercise" }, `
// What can be moved above the test?
if [k > 0]^1
  then ([p := m + k]^2; [m := m * 2]^3)
  else ([m := m * 2]^4; [p := m + k]^5)
`),
  ] },
  { title: "PPA: Semantics and correctness", examples: [
    example("A derivation sequence", { language: "while", analysis: "live", tab: "run", show: "derivation", initial: "n=2" }, `
// Each step, with its rule.
p := 1;
while n > 0 do (
  p := p + p;
  n := n - 1
)
`),
  ] },
  { title: "PPA: Monotone frameworks", examples: [
    example("Not distributive", { language: "while", analysis: "constant", initial: "c=1" }, `
// Set solver to mop: sum is then 10.
if c > 0
  then (u := 4; v := 6)
  else (u := 9; v := 1);
sum := u + v
`),
  ] },
  { title: "PPA: Equation solving", examples: [
    example("The worklist", { language: "while", analysis: "live", tab: "solver", initial: "k=6" }, `
// Liveness flows against the edges.
[a := 1]^1;
[b := 3]^2;
while [k > 0]^3 do (
  [a := b - a]^4;
  [k := k - 1]^5
);
[out := a]^6
`),
  ] },
  { title: "PPA: Interprocedural analysis", examples: [
    example("Procedures", { language: "while", analysis: "sign", initial: "n=4" }, `
// The sum of 1 to k, by recursion.
begin
  proc total(val k; res s) is
    if k <= 0 then s := 0
    else (
      call total(k - 1, s);
      s := s + k
    )
  end;
  call total(n, sum)
end
`),
  ] },
  { title: "PPA: Shape analysis", examples: [
    example("Shape graphs", { language: "while", analysis: "shape", initial: "n=3" }, `
// Builds a stack of n cells.
top := nil;
while n > 0 do (
  malloc new;
  new.next := top;
  top := new;
  n := n - 1
);
new := nil;
if not is-nil(top) then
  below := top.next
`),
  ] },
  { title: "PPA: Constraint based analysis", examples: [
    example("Closures of a λ-term", { language: "lambda", analysis: "closures" }, `
// keep is called twice, and its
// two results are mixed up.
(λkeep. (keep (λa. a)) (keep (λb. λc. b)))
  (λv. v)
`),
  ] },
  { title: "PPA: Abstract interpretation", examples: [
    example("Congruences and intervals", { language: "while", analysis: "product" }, `
// Together they know the last day.
day := 3;
while day < 30 do day := day + 7;
last := day
`),
  ] },
];
