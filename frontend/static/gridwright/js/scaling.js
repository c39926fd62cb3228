// The form that turns a file's counts into bus trips, with its result shown as one types.

import { all, find, number, on } from "./dom.js";
import { onRender } from "./live.js";
import { numberOrZero } from "./numbers.js";

const typed = (selector) => numberOrZero(find(selector));

function suggest() {
  const { transit, hour, factor } = find("#counts").selectedOptions[0].dataset;
  find("#transit").value = transit;
  find("#hour").value = hour;
  find("#scale").value = factor;
}

function showRiders() {
  const box = find("#scaling");
  const peakShare = box.dataset.peakPercent / 100;
  const ridership = typed("#ridership");
  all("[data-share]", box).forEach((input) => {
    input.disabled = ridership > 0;
  });
  const shares = (typed("#transit") / 100) * (typed("#hour") / 100);
  const unfactored = ridership ? ridership * peakShare : box.dataset.trips * shares;
  const riders = unfactored * typed("#scale");
  find("[data-riders]").textContent = number(riders, riders < 100 ? 1 : 0);
  find("[data-daily]").textContent = number(Number((riders / peakShare).toPrecision(2)));
}

onRender(() => {
  if (!find("#scaling")) return;
  if (!find("#transit").value) suggest();
  showRiders();
});

on("input", "#scaling", (_, { target }) => {
  if (target.id === "counts") suggest();
  // The earlier scale stands in the factor, and must not multiply a ridership too.
  if (target.id === "ridership" && find("#counts").value === "kept") {
    if (target.value) find("#scale").value = 1;
    else suggest();
  }
  showRiders();
});
