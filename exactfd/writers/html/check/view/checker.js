// The page's side of the conversation with core/worker.js. Each file gets a worker of its own.

const CORE = URL.createObjectURL(new Blob([byId("core").textContent], { type: "text/javascript" }));

class Checker {
  /** `onprogress` gets a step's name, and the part of it that is done. */
  constructor(onprogress) {
    this.waiting = new Map();
    this.asked = 0;
    this.worker = new Worker(CORE);
    this.worker.onmessage = ({ data }) => {
      if (data.step) return onprogress(data.step, data.part);
      const { resolve, reject } = this.waiting.get(data.id);
      this.waiting.delete(data.id);
      return data.error ? reject(new Error(data.error)) : resolve(data.answer);
    };
    this.worker.onerror = (event) => {
      for (const { reject } of this.waiting.values())
        reject(new Error(event.message ?? "the worker did not start"));
    };
  }

  ask(ask, question) {
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.asked, { resolve, reject });
      this.worker.postMessage({ id: this.asked, ask, ...question });
    });
  }

  /** Questions that are still open are never answered. */
  stop() {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}
