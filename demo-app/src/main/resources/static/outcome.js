import { NoAnswer } from "./actuator.js";

/** About ten seconds. Counted in readings, so that a message about a silent server stays until it is back. */
const READINGS_SHOWN = 20;

/** The line that tells what came of the last request. A message goes when it is old or no longer true. */
export class Outcome {
  #element;
  #message = null;

  constructor(element) {
    this.#element = element;
  }

  /** `holds` tells from a later reading whether the text is still true. */
  report(text, holds = () => true) {
    this.#show({ text, holds });
  }

  fail(error) {
    this.#show({ text: error.message, holds: () => true, failed: true, outlastsSilence: error instanceof NoAnswer });
  }

  clear() {
    this.#show(null);
  }

  review(reading) {
    if (this.#message && (++this.#message.age > READINGS_SHOWN || !this.#message.holds(reading))) {
      this.clear();
    }
  }

  /** The server may come back as another process, with other settings. */
  serverGone() {
    if (!this.#message?.outlastsSilence) {
      this.clear();
    }
  }

  #show(message) {
    this.#message = message && { ...message, age: 0 };
    this.#element.textContent = message?.text ?? "";
    this.#element.classList.toggle("failed", Boolean(message?.failed));
  }
}
