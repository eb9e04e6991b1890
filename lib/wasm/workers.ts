// Runs calls in Workers, which start on demand. A call is stopped by ending its Worker.
import type { NativeVector } from '../../binding';
import { startThread, type Thread } from '../host/threads';
import { workerScript } from './embedded';
import { type Call, type Engine, isProduct, isResource } from './engine';
import type { Outcome, Resource } from './instance';
import type { Reply, Request } from './worker';

/** A heap never shrinks, so only its end gives the memory back. */
const IDLE_MS = 30_000;

export interface Job {
  readonly call: Call;
  fraction: number;
  /** With neither after a cancellation. */
  end(crash?: unknown, outcome?: Outcome<Resource>): void;
}

interface Seat {
  readonly thread: Thread<Request>;
  /** The calls whose factors it may have. */
  readonly recipes: Set<number>;
  plans: number;
  job?: Job;
  retirement?: ReturnType<typeof setTimeout>;
}

function copyInto(target: NativeVector, source: NativeVector): void {
  if ('re' in target && 're' in source) {
    copyInto(target.re, source.re);
    copyInto(target.im, source.im);
  } else if ((target as Float64Array).length > 0) {
    (target as Float64Array).set(source as Float64Array);
  }
}

const recipesOf = ({ values }: Call): number[] => values.filter(isProduct).map(({ recipe }) => recipe.id);

export class Workers {
  readonly #module: WebAssembly.Module;
  readonly #engine: Engine;
  readonly #seats = new Set<Seat>();
  /** Running and waiting ones, in order of arrival. */
  readonly #jobs = new Map<number, Job>();
  readonly #waiting = new Set<Job>();
  #limit = 1;

  /** The engine is this thread's, whose plans the Workers copy. */
  constructor(module: WebAssembly.Module, engine: Engine) {
    this.#module = module;
    this.#engine = engine;
  }

  get limit(): number {
    return this.#limit;
  }

  set limit(count: number) {
    this.#limit = count;
    this.#dispatch();
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  get running(): number {
    return this.#jobs.size - this.#waiting.size;
  }

  submit(job: Job): void {
    this.#jobs.set(job.call.id, job);
    this.#waiting.add(job);
    this.#dispatch();
  }

  progress(id: number): number {
    return this.#jobs.get(id)?.fraction ?? 1;
  }

  cancel(id: number): void {
    const job = this.#jobs.get(id);
    if (!job) return;
    for (const seat of this.#seats) if (seat.job === job) this.#retire(seat);
    this.#end(job);
  }

  forget(key: string, recipe: number, isLast: boolean): void {
    for (const { thread, recipes } of this.#seats) {
      if (recipes.has(recipe)) thread.send({ forget: key });
      if (isLast) recipes.delete(recipe);
    }
  }

  #end(job: Job, crash?: unknown, outcome?: Outcome<Resource>): void {
    this.#jobs.delete(job.call.id);
    this.#waiting.delete(job);
    // Later, so that a signal that stops many calls does not start a Worker for each.
    queueMicrotask(() => {
      this.#dispatch();
      job.end(crash, outcome);
    });
  }

  #dispatch(): void {
    for (const job of this.#waiting) {
      if (this.running >= this.#limit) return;
      this.#waiting.delete(job);
      try {
        this.#assign(job);
      } catch (crash) {
        this.#end(job, crash);
      }
    }
  }

  #assign(job: Job): void {
    const needed = recipesOf(job.call);
    const idle = [...this.#seats].filter((seat) => !seat.job);
    const seat = idle.find(({ recipes }) => needed.every((id) => recipes.has(id))) ?? idle[0] ?? this.#open();
    seat.thread.send({ call: job.call, plans: this.#engine.plans.slice(seat.plans) });
    seat.plans = this.#engine.plans.length;
    seat.job = job;
    const remember = (call: Call): void => {
      for (const { recipe } of call.values.filter(isProduct)) {
        if (recipe.wanted.size > 0) seat.recipes.add(recipe.id);
        remember(recipe);
      }
    };
    remember(job.call);
    clearTimeout(seat.retirement);
    seat.thread.keepAlive(true);
  }

  #open(): Seat {
    const receive = (reply: Reply): void => this.#receive(seat, reply);
    const thread = startThread<Request, Reply>(workerScript, receive, (crash) => receive({ crash }));
    const seat: Seat = { thread, recipes: new Set(), plans: 0 };
    thread.send({ module: this.#module });
    this.#seats.add(seat);
    return seat;
  }

  #receive(seat: Seat, reply: Reply): void {
    const { job } = seat;
    if ('crash' in reply) {
      this.#retire(seat);
      if (job) this.#end(job, reply.crash);
    } else if (job && 'fraction' in reply) {
      job.fraction = reply.fraction;
    } else if (job && 'outcome' in reply) {
      const { written, results } = reply.outcome;
      for (const [k, place] of written.entries()) copyInto(job.call.values[place] as NativeVector, reply.vectors[k]);
      if (results.some(isResource)) seat.recipes.add(job.call.id);
      seat.job = undefined;
      seat.thread.keepAlive(false);
      // One that holds factors stays, since making them again may take long.
      seat.retirement = setTimeout(() => seat.recipes.size === 0 && this.#retire(seat), IDLE_MS);
      seat.retirement.unref?.();
      this.#end(job, undefined, reply.outcome);
    }
  }

  #retire(seat: Seat): void {
    clearTimeout(seat.retirement);
    seat.job = undefined;
    this.#seats.delete(seat);
    seat.thread.stop();
  }
}
