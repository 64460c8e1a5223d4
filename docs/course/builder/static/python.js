// The page's side of the worker that runs Python.

/** The Python that was running has gone, and the message says why. */
export class Ended extends Error {}

/** One Python. Stopping it is final, since a worker cannot be interrupted, only ended. */
export class Python {
  hasEnded = false;
  #worker = new Worker("worker.js", { type: "module" });
  #reject = () => {};

  constructor() {
    this.#worker.onerror = () => this.end("Python could not be loaded. Try reloading the page.");
    this.ready = this.#untilDone(() => {});
  }

  /** Send a request to `cells.py`, and pass on each of its events. Send one at a time. */
  async ask(request, onEvent) {
    await this.ready;
    if (this.hasEnded) throw new Ended("Stopped.");
    this.#worker.postMessage(request);
    await this.#untilDone(onEvent);
  }

  end(reason) {
    this.hasEnded = true;
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#reject(new Ended(reason));
  }

  #untilDone(onEvent) {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      this.#worker.onmessage = ({ data: event }) => {
        if (event.kind === "done") resolve();
        else if (event.kind === "crashed") this.end(`Python has stopped: ${event.text}`);
        else onEvent(event);
      };
    });
  }
}
