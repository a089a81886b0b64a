type Read = (release: () => void) => void;

/** Lets only so many reads run at once. The newest waiting one goes next, so a walk reaches its first results early. */
export class Gate {
  readonly #waiting: Read[] = [];
  #running = 0;

  /** The most reads at once. At 0, no more are started. */
  width = 0;

  /** The read calls `release` when it is over. */
  add(read: Read): void {
    this.#waiting.push(read);
    this.#startMore();
  }

  #startMore(): void {
    for (let read; this.#running < this.width && (read = this.#waiting.pop());) {
      this.#running++;
      read(() => {
        this.#running--;
        this.#startMore();
      });
    }
  }
}
