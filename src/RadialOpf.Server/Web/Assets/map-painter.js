// Paints square canvases one after another, in turns so short that the page never misses a frame. A canvas keeps its old picture
// until the new one is whole. It is served at the top of map.js.
class Painter {
  static #TURN_MS = 8;
  #waiting = new Map();
  #running = null;
  #size;
  // Reading a pixel back makes the browser draw now, within the turn, and not all at once before the next frame.
  #pen = document.createElement('canvas').getContext('2d', { willReadFrequently: true });

  constructor(size) { this.#size = size; }

  // `draw` is a generator that is given a pen, and yields after every few strokes.
  add(canvas, draw, done) {
    this.#waiting.delete(canvas);
    this.#waiting.set(canvas, { draw, done });
    this.#running ??= this.#run();
  }

  drop(canvas) { this.#waiting.delete(canvas); }

  async finished() { while (this.#running) await this.#running; }

  async #run() {
    const pen = this.#pen, nextTurn = () => new Promise(resume => setTimeout(() => resume(performance.now())));
    let started = await nextTurn();
    for (const [canvas, job] of this.#waiting) {
      const isWanted = () => this.#waiting.get(canvas) === job;
      pen.canvas.width = pen.canvas.height = this.#size * devicePixelRatio;
      pen.scale(devicePixelRatio, devicePixelRatio);
      for (const strokes = job.draw(pen); isWanted() && !strokes.next().done;) {
        pen.getImageData(0, 0, 1, 1);
        if (performance.now() - started > Painter.#TURN_MS) started = await nextTurn();
      }
      if (!isWanted()) continue;
      canvas.width = canvas.height = pen.canvas.width;
      canvas.getContext('2d').drawImage(pen.canvas, 0, 0);
      this.#waiting.delete(canvas);
      job.done();
    }
    this.#running = null;
  }
}

