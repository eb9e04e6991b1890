// Runs routines in one heap, and keeps their factors there.
//
// Heaps share nothing, since a page has shared memory only under headers that few servers send. So a handle holds no
// address, but the call that made it. An engine that lacks the factors repeats that call, which gives the same bits.
// The same lets it forget factors when its heap is short, and start afresh after a trap.
// A Worker runs this file too, so it imports nothing from outside this folder.
import { Instance, type Outcome, type Plain, type Resource } from './instance';

export interface Call {
  /** Unique among the calls of a thread and its Workers. */
  readonly id: number;
  readonly routine: string;
  readonly values: readonly Argument[];
}

export interface Recipe extends Call {
  /** The places of the results that somebody still holds. */
  readonly wanted: Set<number>;
}

/** One result of a recipe. */
export interface Product {
  readonly recipe: Recipe;
  readonly place: number;
}

export type Argument = Plain | Product;

/** Finalizers wait for the event loop, so a synchronous loop would otherwise fill the heap with what it has dropped. */
const MAX_KEPT_BYTES = 2 ** 29;

export const keyOf = (id: number, place: number): string => `${id}:${place}`;

export const isProduct = (value: Argument): value is Product => typeof value === 'object' && 'recipe' in value;

export const isResource = (value: Plain | Resource): value is Resource =>
  typeof value === 'object' && 'address' in value;

export class Engine {
  /** The values of every `internPlan` so far. Equal histories give equal numbers. */
  readonly plans: (readonly Argument[])[] = [];
  readonly #start: () => Instance;
  #instance: Instance;
  /** The least recently used first. */
  readonly #kept = new Map<string, Resource>();
  #keptBytes = 0;

  constructor(module: WebAssembly.Module, progress: (fraction: number) => void = () => {}) {
    this.#start = () => new Instance(module, progress);
    this.#instance = this.#start();
  }

  run(call: Call, watched = false): Outcome<Resource> {
    try {
      const outcome = this.#perform(call, watched);
      if (call.routine === 'internPlan') this.plans.push(call.values);
      if (this.#keptBytes > MAX_KEPT_BYTES) this.#trim(call);
      return outcome;
    } catch (error) {
      this.#restart();
      throw error;
    }
  }

  has(key: string): boolean {
    return this.#kept.has(key);
  }

  forget(key: string): void {
    const resource = this.#kept.get(key);
    if (!resource) return;
    this.#kept.delete(key);
    this.#keptBytes -= resource.bytes;
    this.#instance.release(resource);
  }

  #perform({ id, routine, values }: Call, watched: boolean): Outcome<Resource> {
    const repeated: Recipe[] = [];
    const failure = this.#provide(values, repeated);
    const resolved = (): (Plain | Resource)[] => values.map((value) => (isProduct(value) ? this.#use(value) : value));
    const outcome = failure ?? this.#instance.call(routine, resolved(), watched);
    outcome.results.forEach((result, place) => {
      if (isResource(result)) this.#keep(keyOf(id, place), result);
    });
    for (const { id, wanted } of repeated) {
      for (const key of this.#kept.keys()) {
        const [owner, place] = key.split(':').map(Number);
        if (owner === id && !wanted.has(place)) this.forget(key);
      }
    }
    return outcome;
  }

  /** Makes the products that are missing here, and lists their recipes. Gives the outcome of one that fails. */
  #provide(values: readonly Argument[], repeated: Recipe[]): Outcome<Resource> | undefined {
    for (const value of values) {
      if (!isProduct(value) || this.has(keyOf(value.recipe.id, value.place))) continue;
      const { error } = this.#perform(value.recipe, false);
      if (error) return { results: [], written: [], error };
      repeated.push(value.recipe);
    }
    return undefined;
  }

  #use({ recipe, place }: Product): Resource {
    const key = keyOf(recipe.id, place);
    const resource = this.#kept.get(key) as Resource;
    this.#kept.delete(key);
    this.#kept.set(key, resource);
    return resource;
  }

  #keep(key: string, resource: Resource): void {
    this.forget(key);
    this.#kept.set(key, resource);
    this.#keptBytes += resource.bytes;
  }

  /** Spares what the latest call made or used, however large. */
  #trim({ id, values }: Call): void {
    const spared = [id, ...values.filter(isProduct).map(({ recipe }) => recipe.id)];
    for (const key of this.#kept.keys()) {
      if (this.#keptBytes <= MAX_KEPT_BYTES) return;
      if (!spared.includes(Number.parseInt(key, 10))) this.forget(key);
    }
  }

  /** A trap skips every destructor, and leaves the heap in no known state. */
  #restart(): void {
    this.#instance = this.#start();
    this.#kept.clear();
    this.#keptBytes = 0;
    for (const values of this.plans) this.#instance.call('internPlan', values as Plain[], false);
  }
}
