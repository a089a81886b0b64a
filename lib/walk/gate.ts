/** Lets a few reads run at once. The newest waiting one goes next, so a walk reaches its first results early. */
export class Gate {
  readonly #waiting: (() => Promise<unknown>)[] = [];
  #running = 0;

  /** The most reads at once. At 0, no more are started. */
  width = 0;

  add(read: () => Promise<unknown>): void {
    this.#waiting.push(read);
    this.#startMore();
  }

  #startMore(): void {
    for (let read; this.#running < this.width && (read = this.#waiting.pop());) {
      this.#running++;
      void read().finally(() => {
        this.#running--;
        this.#startMore();
      });
    }
  }
}
