// Controls that go forward and back through a sequence.

import { button, h } from "./dom";

/** Positions go from 0 to `last`. It stops playing when it is taken off the page. */
export class Stepper {
  readonly element: HTMLElement;
  private readonly slider: HTMLInputElement;
  private readonly player = button("Play", () => this.play(this.timer === undefined), { class: "primary play" });
  private timer: number | undefined;

  constructor(
    private readonly last: number,
    private readonly milliseconds: number,
    private readonly onMove: (position: number) => void,
  ) {
    this.slider = h("input", { type: "range", min: 0, max: last, value: 0, "aria-label": "Step" });
    const move = (position: number): void => {
      this.play(false);
      this.go(position);
    };
    this.slider.addEventListener("input", () => move(this.position));
    this.element = h(
      "div",
      { class: "stepper" },
      button("«", () => move(0), { "aria-label": "First step", title: "First step" }),
      button("‹ Back", () => move(this.position - 1)),
      button("Forward ›", () => move(this.position + 1)),
      button("»", () => move(last), { "aria-label": "Last step", title: "Last step" }),
      this.player,
      this.slider,
    );
  }

  private get position(): number {
    return this.slider.valueAsNumber;
  }

  go(position: number): void {
    this.slider.valueAsNumber = position;
    this.onMove(this.position);
  }

  play(isOn: boolean): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.player.textContent = isOn ? "Pause" : "Play";
    if (!isOn) return;
    if (this.position === this.last) this.go(0);
    this.timer = window.setInterval(() => {
      if (this.element.isConnected) this.go(this.position + 1);
      if (!this.element.isConnected || this.position === this.last) this.play(false);
    }, this.milliseconds);
  }
}
