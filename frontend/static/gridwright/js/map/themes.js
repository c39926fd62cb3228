// What a run's map shades under its lines, in place of the demand, and the menu that chooses it.
// A theme has a `label`, and gives `shapes(view)` and `legend(view)` for the side that is shown.

import { html } from "../dom.js";
import { accessTheme, LIMITS_MIN } from "./access.js";
import { fitTheme, ridersLeftTheme } from "./counts.js";
import { lostStopsTheme } from "./lost-stops.js";
import { ReachTheme } from "./reach.js";

function themesOf({ result, ground }) {
  const themes = {};
  const { people } = result;
  if (people?.jobs) {
    for (const limit of LIMITS_MIN) themes[`jobs-${limit}`] = accessTheme(limit);
  }
  if (people?.residents.today) themes.lost = lostStopsTheme;
  if (result.riders_left?.stops.length) themes.left = ridersLeftTheme;
  if (result.demand_fit?.stops.length) themes.fit = fitTheme;
  if (result.built && ground.mapped) themes.reach = new ReachTheme();
  return themes;
}

export class ThemeMenu {
  constructor(view, drawing) {
    this.view = view;
    this.themes = themesOf(drawing);
    const options = Object.entries(this.themes).map(([value, { label }]) =>
      html("option", { value }, label),
    );
    const plain = html("option", { value: "" }, "Lines and demand");
    this.menu = html("select", { "aria-label": "What the map shades" }, plain, options);
    this.menu.onchange = () => this.show(this.menu.value);
    if (options.length) view.addControl("topright", { class: "themes" }).append(this.menu);
  }

  /** No name shows the lines and the demand again. */
  show(name, side = this.view.side) {
    const { view } = this;
    view.theme?.leave?.(view);
    view.theme = this.themes[name] ?? null;
    this.menu.value = view.theme ? name : "";
    view.theme?.enter?.(view);
    view.show(view.drawing.result.against_today ? side : "plan");
  }
}
