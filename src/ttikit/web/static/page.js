// Sends each tab's form to the server, and shows the updates that come back.
// Results are greyed from the first keystroke until an answer to that very form replaces them.
import { arrange, fitTables } from "./results.js";

const TYPING_PAUSE_MS = 80;

// The server drops a message that holds half a character.
const wellFormed = (text) => text.replace(/\p{Surrogate}/gu, "\ufffd");
const tabLink = (name) => document.querySelector(`[role=tab][data-value="${name}" i]`);

function openTab(name) {
  tabLink(name).click();
  tabLink(name).focus();
}

class Workspace {
  constructor(root) {
    this.root = root;
    this.form = root.querySelector("form");
    this.request = 0;
    // A tab does no work until it is in view.
    this.due = true;
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("change", (event) => this.checkUpload(event), true);
    root.addEventListener("input", (event) => this.edited(event.target));
    root.addEventListener("click", (event) => this.clicked(event));
    this.showWhatApplies();
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  control(name) {
    return this.root.querySelector(`[name="${CSS.escape(name)}"]`);
  }

  message(more) {
    const values = this.all("[name]:not([type=file])").map((control) => [control.name, wellFormed(control.value)]);
    return { request: this.request, values: { ...Object.fromEntries(values), ...more } };
  }

  showWhatApplies() {
    const place = this.form.querySelector(".model-form");
    const model = this.control("model")?.value;
    if (place && place.dataset.model !== model) {
      place.replaceChildren(this.form.querySelector(`template[data-model="${model}"]`).content.cloneNode(true));
      place.dataset.model = model;
    }
    for (const group of this.all("[data-modes]")) {
      group.hidden = !group.dataset.modes.split(" ").includes(this.control("mode").value);
    }
    for (const group of this.all("[data-needs]")) group.hidden = !this.control(group.dataset.needs).value;
    for (const slider of this.all("[type=range]")) {
      const box = slider.nextElementSibling;
      slider.hidden = box.value.startsWith("{");
      if (Number.isFinite(Number(box.value))) slider.value = box.value || box.placeholder;
    }
  }

  edited(target) {
    if (target.type === "file") return;
    if (target.type === "range") target.nextElementSibling.value = target.value;
    const starting = target.name === "pathogen.preset" && this.form.querySelector("[data-starting]");
    if (starting) {
      this.fill(JSON.parse(starting.dataset.starting)[target.value]);
      if (!target.value) target.closest("fieldset").querySelector("details").open = true;
    }
    this.changed();
  }

  clicked(event) {
    const { press, option, clear, open } = event.target.closest("button, a")?.dataset ?? {};
    if (press) Shiny.setInputValue(`${press}_pressed`, this.message(option && { option }), { priority: "event" });
    if (clear) {
      this.fill({ [clear]: "" });
      this.changed();
    }
    if (open) {
      event.preventDefault();
      openTab(open);
    }
  }

  fill(values) {
    for (const [name, value] of Object.entries(values)) {
      if (this.control(name)) this.control(name).value = value;
    }
    this.showWhatApplies();
  }

  changed() {
    this.request += 1;
    this.showWhatApplies();
    for (const region of this.all(".region")) region.classList.add("stale");
    this.setState("working", "Updating…");
    this.root.querySelector(".notice").textContent = "";
    clearTimeout(this.timer);
    // Explore reads the form of Assess, so that one is always sent.
    this.due = !this.root.offsetParent && this.root.id !== "assess";
    if (!this.due) this.timer = setTimeout(() => Shiny.setInputValue(`${this.root.id}_form`, this.message()), TYPING_PAUSE_MS);
    const explore = workspaces.get("explore");
    if (this.root.id === "assess" && explore.control("model").value === "assess") explore.changed();
  }

  setState(state, message) {
    this.root.dataset.state = state;
    this.root.querySelector(".message").textContent = message;
    this.root.querySelector("progress").hidden = true;
    for (const button of this.all(".needs-result")) button.inert = state !== "done";
    for (const button of this.all(".naming button")) button.disabled = state === "problem";
  }

  checkUpload(event) {
    const input = event.target;
    if (input.type !== "file") return;
    const { uploadBytes, uploadFiles } = document.querySelector("main").dataset;
    const tooLarge = [...input.files].reduce((sum, file) => sum + file.size, 0) > Number(uploadBytes);
    if (tooLarge || input.files.length > Number(uploadFiles)) {
      event.stopPropagation();
      input.value = "";
      const limit = tooLarge ? `${uploadBytes / 1e6} MB` : `${uploadFiles} files`;
      this.problemPlace(input.id).textContent = `That is over the limit of ${limit}.`;
    }
  }

  problemPlace(key) {
    // An error inside a value, such as a delay's mean, belongs to that value's field.
    for (let parts = key.split("."); parts.length; parts.pop()) {
      const place = this.root.querySelector(`[data-problem-for="${CSS.escape(parts.join("."))}"]`);
      if (place) return place;
    }
    return null;
  }

  clearProblem() {
    if (this.problem) this.problem.textContent = "";
    this.root.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    this.problem = null;
  }

  showProblem({ key, reason, whole }) {
    this.problem = key ? this.problemPlace(key) : null;
    if (!this.problem) return this.setState("problem", whole);
    const field = this.problem.closest(".field, details");
    const text = this.problem.dataset.problemFor === key ? reason : whole;
    this.problem.textContent = /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
    field.hidden = false;
    if (field.matches(".field")) field.querySelector("[name]")?.setAttribute("aria-invalid", "true");
    for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    this.setState("problem", `No answer yet: see “${field.querySelector("label, summary").textContent}”.`);
  }

  offerColumns(files) {
    for (const select of this.all("[data-columns] select")) {
      const picked = select.value;
      for (const group of select.querySelectorAll("optgroup")) group.remove();
      for (const [file, columns] of files) {
        const group = Object.assign(document.createElement("optgroup"), { label: file });
        group.append(...columns.map((column) => new Option(column, JSON.stringify([file, column]))));
        select.append(group);
      }
      select.value = picked;
      if (select.selectedIndex < 0) select.value = "";
    }
  }

  listOptions(options) {
    const list = this.form.querySelector(".options");
    const hadFocus = list.contains(document.activeElement);
    list.replaceChildren(
      ...options.map(([option, name]) => {
        const item = this.form.querySelector("template.option").content.firstElementChild.cloneNode(true);
        item.querySelector("span").textContent = name;
        for (const button of item.querySelectorAll("button")) {
          button.dataset.option = option;
          button.ariaLabel = `${button.textContent} ${name}`;
        }
        return item;
      }),
    );
    if (hadFocus) (list.querySelector("button") ?? tabLink(this.root.id)).focus();
    tabLink(this.root.id).textContent = options.length ? `Compare (${options.length})` : "Compare";
    this.changed();
  }

  hide(keys) {
    for (const field of this.all(".field")) field.hidden = keys.includes(field.querySelector("[name]")?.name);
    for (const option of this.all("option")) option.hidden = keys.includes(option.value) && !option.selected;
  }

  showDefaults(values) {
    for (const [name, value] of Object.entries(values)) {
      const control = this.control(name);
      if (control?.options?.[0].value === "") {
        const words = [...control.options].find((option) => option.value === value)?.textContent ?? value;
        control.options[0].textContent = control.value ? "Default" : `Default (${words})`;
      } else if (control) control.placeholder = value;
    }
  }

  receive(update) {
    if (update.upload) this.problemPlace(update.upload.name).textContent = update.upload.problem;
    if (update.notice) this.root.querySelector(".notice").textContent = update.notice;
    if (update.columns) this.offerColumns(update.columns);
    if (update.options) this.listOptions(update.options);
    if (update.open) openTab(this.root.id);
    if (update.set || update.fill) this.fill(update.set ?? update.fill);
    if (update.fill) this.changed();
    if (update.request === this.request) this.show(update);
  }

  show(update) {
    this.clearProblem();
    this.root.querySelector(".invitation").textContent = update.waiting ?? "";
    if (update.placeholders) this.showDefaults(update.placeholders);
    if (update.hidden) this.hide(update.hidden);
    for (const [name, html] of Object.entries(update.regions ?? {})) {
      const region = this.root.querySelector(`[data-region="${name}"]`);
      region.innerHTML = html; // Escaped by the server's templates.
      region.classList.remove("stale");
      arrange(region);
    }
    if (update.status) this.setState("working", update.status);
    if ("progress" in update) Object.assign(this.root.querySelector("progress"), { hidden: false, value: update.progress });
    if (update.problem) this.showProblem(update.problem);
    if (update.waiting) {
      for (const region of this.all(".region")) region.replaceChildren();
      this.setState("waiting", "");
    }
    if (update.done) this.setState("done", "Up to date.");
  }
}

const workspaces = new Map([...document.querySelectorAll(".workspace")].map((root) => [root.id, new Workspace(root)]));

function startVisible() {
  for (const workspace of workspaces.values()) {
    if (workspace.due && workspace.root.offsetParent) workspace.changed();
  }
  fitTables(document);
}

for (const box of document.querySelectorAll(".shiny-input-container [readonly]")) {
  box.setAttribute("aria-label", "Chosen file");
  box.tabIndex = -1;
}
Shiny.addCustomMessageHandler("ttikit", (update) => workspaces.get(update.tab).receive(update));
Shiny.initializedPromise.then(() => {
  startVisible();
  document.addEventListener("shown.bs.tab", startVisible);
});
addEventListener("resize", () => fitTables(document));
$(document).on("shiny:disconnected", () => {
  for (const workspace of workspaces.values()) workspace.setState("problem", "The connection to ttikit was lost. Reload the page.");
});
