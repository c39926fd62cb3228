// The scenario's form as the API takes it.

import { values } from "../forms.js";
import { form, setup } from "./form.js";
import { gatherHubs } from "./hubs.js";
import { gatherPeriods } from "./periods.js";
import { chosenFeeds } from "./today.js";

export function scenarioBody() {
  const body = values(form);
  if (chosenFeeds()) body.inputs.city = { ...body.inputs.city, feeds: chosenFeeds() };
  gatherPeriods(body.inputs);
  gatherHubs(body.inputs);
  Object.assign(body.inputs, setup.edited);
  return body;
}
