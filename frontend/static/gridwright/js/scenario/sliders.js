// Each slider drives a number field. An empty cap means no limit, and sits at the far right.
// No slider empties its field: a plan with no cap has another goal, and often far fewer buses.

import { all } from "../dom.js";
import { numberOrZero } from "../numbers.js";

const step = (span) => 10 ** Math.floor(Math.log10(span / 50));
const around = (value, low, high, size = step(value)) => ({
  min: Math.max(size, Math.floor((low * value) / size) * size),
  max: Math.ceil((high * value) / size) * size,
  step: size,
});

const RANGES = {
  "inputs.limits.max_fleet": ({ fleet }) => ({ ...around(fleet, 0.2, 2, 1), cap: "fleet" }),
  "inputs.limits.max_cost_per_hr": ({ cost }) => ({ ...around(cost, 0.2, 2), cap: "cost" }),
  "inputs.parameters.value_of_time_per_hr": (_, value) => around(value || 20, 0.1, 3),
  "inputs.limits.max_headway_min": (_, value) => ({ min: 1, max: Math.max(60, value), step: 1 }),
  "inputs.demand.scale": (_, value) => around(value, 0.1, 3),
};

export class Sliders {
  constructor(form) {
    this.pairs = all("[data-slides]", form).map((slider) => ({
      slider,
      field: form.elements[slider.dataset.slides],
    }));
    for (const pair of this.pairs) {
      pair.slider.addEventListener("input", () => {
        pair.field.value = pair.slider.value;
      });
    }
  }

  /** Centre the ranges on a design. Not on every preview, or they would run from the pointer. */
  centre(design) {
    this.design = design;
    for (const pair of this.pairs) {
      const { cap, ...range } = RANGES[pair.field.name](
        design,
        numberOrZero(pair.field) || Number(pair.field.placeholder),
      );
      pair.cap = cap;
      for (const [name, value] of Object.entries(range))
        pair.slider[name] = Number(value.toPrecision(12));
    }
    this.follow();
  }

  /** `atRest` is where the caps' sliders stand while their fields are empty, if not at the end. */
  follow(atRest = this.atRest) {
    this.atRest = atRest;
    for (const { slider, field, cap } of this.pairs) {
      const unset = cap ? (cap === "fleet" && atRest?.fleet) || slider.max : field.placeholder;
      const value = numberOrZero(field);
      // Or the next touch of the slider would drop a typed value to the end of the range.
      if (value > Number(slider.max)) slider.max = value;
      slider.value = value || unset;
    }
  }
}
