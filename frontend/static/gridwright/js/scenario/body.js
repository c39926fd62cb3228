// The scenario's form as the API takes it.

import { values } from "../forms.js";
import { form, setup } from "./form.js";
import { gatherLocated } from "./located.js";
import { gatherPeriods } from "./periods.js";
import { chosenFeeds } from "./today.js";

export function scenarioBody() {
  const body = values(form);
  if (chosenFeeds()) body.inputs.city = { ...body.inputs.city, feeds: chosenFeeds() };
  gatherPeriods(body.inputs);
  gatherLocated(body.inputs);
  Object.assign(body.inputs, setup.edited);
  return body;
}
