// The front page's maps: the choice of disease, and of level or trend.
import { scrollIfShared } from "./address.js";
import { attachChoice } from "./choices.js";

export function mount(atlas) {
  const words = JSON.parse(atlas.querySelector("script[type='application/json']").textContent);
  const shapes = [...atlas.querySelectorAll("[data-states]")].map((shape) => {
    const title = shape.querySelector("title");
    return { shape, title, name: title.textContent.replace(/: [^:]*$/, "") };
  });
  attachChoice(atlas, "colour");
  attachChoice(atlas, "disease", (disease) => {
    for (const { shape, title, name } of shapes) {
      const state = shape.dataset.states.split(",")[disease];
      const said = state.split(" ").reverse().map((part) => words[part]).filter(Boolean);
      shape.setAttribute("class", state);
      title.textContent = `${name}: ${said.join(" · ") || words.none}`;
    }
  });
  atlas.classList.add("ready");
  scrollIfShared(atlas, ["disease", "colour"]);
}
