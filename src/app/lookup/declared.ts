import type { Entry, Listing, Source } from './entry.ts';
import type { Offer } from './offers.ts';

/** The commands that a config lists itself. Each definition is parsed only when it is needed. */
export class DeclaredSource implements Source {
  readonly #listOffers: () => Offer[] | Promise<Offer[]>;
  #offers: Promise<Map<string, Offer[]>> | undefined;

  constructor(listOffers: () => Offer[] | Promise<Offer[]>) {
    this.#listOffers = listOffers;
  }

  async find(name: string): Promise<Entry | undefined> {
    // A loader that fails is reported by `list`, and does not take other commands down.
    return (await this.#byName().catch(() => undefined))?.get(name)?.[0]?.read();
  }

  async hasGroup(name: string): Promise<boolean> {
    const offers = await this.#byName().catch(() => undefined);

    return [...(offers?.keys() ?? [])].some((each) => each.startsWith(`${name}:`));
  }

  async list(): Promise<Listing> {
    const listing: Listing = { entries: [], failures: [] };
    const noteFailure = (name: string, error: unknown): undefined => {
      listing.failures.push({ name, error: error as Error });
    };

    const offers = await this.#byName().catch((error: unknown) => noteFailure('', error));
    for (const offer of [...(offers?.values() ?? [])].flat()) {
      try {
        listing.entries.push(offer.read());
      } catch (error) {
        noteFailure(offer.name, error);
      }
    }

    return listing;
  }

  #byName(): Promise<Map<string, Offer[]>> {
    this.#offers ??= Promise.resolve(this.#listOffers()).then(groupByName, (error: unknown) => {
      this.#offers = undefined;
      throw error;
    });

    return this.#offers;
  }
}

function groupByName(offers: Offer[]): Map<string, Offer[]> {
  return offers.reduce((all, offer) => all.set(offer.name, [...(all.get(offer.name) ?? []), offer]), new Map());
}
