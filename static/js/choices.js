// A choice among buttons that is kept in the address.
import { readAddress, writeAddress } from "./address.js";

/** The buttons have `data-<name>`, and the holder gets that of the chosen one. */
export function attachChoice(holder, name, onChoose = (_index) => {}) {
  const buttons = [...holder.querySelectorAll(`button[data-${name}]`)];
  const choose = (chosen) => {
    holder.dataset[name] = chosen.dataset[name];
    for (const button of buttons) button.setAttribute("aria-pressed", button === chosen);
    onChoose(buttons.indexOf(chosen));
  };
  for (const button of buttons) {
    button.addEventListener("click", () => {
      choose(button);
      writeAddress({ [name]: button === buttons[0] ? null : button.dataset[name] }, holder);
    });
  }
  const wanted = readAddress(name);
  if (buttons.length) choose(buttons.find((button) => button.dataset[name] === wanted) ?? buttons[0]);
}
