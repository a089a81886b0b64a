interface Read {
  /** It calls `release` when it is over. */
  start(release: () => void): void;
  cancel(): void;
}

/** Lets only so many reads run at once. The newest waiting one goes next, so a walk reaches its first results early. */
export class Gate {
  readonly #waiting: Read[] = [];
  #running = 0;

  /** The most reads at once. */
  width = Infinity;

  add(read: Read): void {
    this.#waiting.push(read);
    this.#startMore();
  }

  /** Cancels the reads that wait, and lets all later ones through. */
  dismiss(): void {
    this.width = Infinity;
    for (const read of this.#waiting.splice(0)) read.cancel();
  }

  #startMore(): void {
    for (let read; this.#running < this.width && (read = this.#waiting.pop());) {
      this.#running++;
      read.start(() => {
        this.#running--;
        this.#startMore();
      });
    }
  }
}
