// What edits cost the other items: today's orders are fitted again, as engine/item/fit_to_limits.cc
// does. Each limit gets the lowest price at which it is kept, and what is left goes to the best uses.

const HIGHEST_PRICE = 1e15;
const ROUNDING = 1e-6;

// An order is [units made, cores remade, what it costs more than the one in the list].
const takenBy = ([make, remake], [each, eachCore, setup, coreSetup]) =>
  (make > 0 ? setup + each * make : 0) + (remake > 0 ? coreSetup + eachCore * remake : 0);
const listedOrder = (order) => [order.manufacture ?? 0, order.remanufacture ?? 0, 0];
const mostOf = (limit) => (limit.regular ?? 0) + (limit.overtime ?? 0);
const overtimeCost = (limit, load) => Math.max(load - (limit.regular ?? 0), 0) * (limit.overtime_cost ?? 0);

// A use is [the limit's index, its rates]. A supplier's order is not fitted again.
function usesOf(list, order) {
  return (pictureOf(order.item).uses ?? []).map(({ limit = 0, rates }) => [limit, rates])
    .filter(([limit]) => list.shared_limits[limit].kind !== "supplier");
}

class Refit {
  // `fixed` maps items to the orders that stand as they are. Only the `items` of the list take part.
  constructor(list, items, fixed) {
    this.limits = new Map();
    this.bidders = items.map((order) => {
      const { options = [], uses: all, making, remaking } = pictureOf(order.item);
      const uses = usesOf(list, order).map(([index, rates]) => {
        if (!this.limits.has(index)) this.limits.set(index, { load: 0, ...list.shared_limits[index], price: 0, users: [] });
        const limit = this.limits.get(index);
        limit.load -= takenBy(listedOrder(order), rates);
        return [limit, rates];
      });
      const own = fixed.has(order.item) || uses.length < all.length ? [fixed.get(order.item) ?? listedOrder(order)] :
        Array.from({ length: options.length / 3 }, (_, i) => options.slice(3 * i, 3 * i + 3));
      const bidder = { uses, options: own, chosen: [0, 0, 0], lots: [making, remaking] };
      for (const [limit, rates] of uses) limit.users.push([bidder, rates]);
      return bidder;
    });
  }

  // Of all the orders and their overtime.
  cost() {
    this.#findPrices();
    for (const bidder of this.bidders) this.#choose(bidder, this.#choice(bidder));
    for (let pass = 0; pass < 30 && this.#fill((bidder) => bidder.options); pass++);
    this.#fill((bidder) => this.#topUps(bidder));
    return sum(this.bidders, ({ chosen }) => chosen[2]) + sum([...this.limits.values()], (limit) => overtimeCost(limit, limit.load));
  }

  #choice({ uses, options }) {
    const priced = uses.filter(([limit]) => limit.price > 0);
    let [best, least] = [options[0], Infinity];
    for (const option of options) {
      let cost = option[2];
      for (const [limit, rates] of priced) cost += limit.price * takenBy(option, rates);
      if (cost < least) [best, least] = [option, cost];
    }
    return best;
  }

  #keptAt(limit, price) {
    limit.price = price;
    const load = limit.load + sum(limit.users, ([bidder, rates]) => takenBy(this.#choice(bidder), rates));
    return load <= (price >= (limit.overtime_cost ?? 0) ? mostOf(limit) : limit.regular ?? 0) + ROUNDING;
  }

  #findPrice(limit, from) {
    if (this.#keptAt(limit, from)) return;
    let [low, high] = [Math.max(from, 1e-9), HIGHEST_PRICE];
    for (let step = 0; step < 20; step++) {
      const middle = Math.sqrt(low * high);
      if (this.#keptAt(limit, middle)) high = middle;
      else low = middle;
    }
    if (!(low < limit.overtime_cost && limit.overtime_cost < high && this.#keptAt(limit, limit.overtime_cost))) limit.price = high;
  }

  // After three rounds a price may only rise, so that they settle.
  #findPrices() {
    const limits = [...this.limits.values()].sort((a, b) => a.name < b.name ? -1 : 1);
    for (let round = 0, moved = true; round < 40 && moved; round++) {
      moved = false;
      for (const limit of limits) {
        const before = limit.price;
        if (round < 3) this.#findPrice(limit, 0);
        else if (!this.#keptAt(limit, before)) this.#findPrice(limit, Math.min(before * (1 + 0.002 * 1.3 ** (round - 3)), HIGHEST_PRICE));
        moved ||= limit.price !== before;
      }
    }
  }

  #choose(bidder, option) {
    for (const [limit, rates] of bidder.uses) limit.load += takenBy(option, rates) - takenBy(bidder.chosen, rates);
    bidder.chosen = option;
  }

  // What `option` saves for each unit of money's worth of the limits that it takes. 0 if it does not fit.
  #rank({ uses, chosen }, option) {
    let [saving, worth] = [chosen[2] - option[2], 1e-12];
    if (saving <= 0) return 0;
    for (const [limit, rates] of uses) {
      const more = takenBy(option, rates) - takenBy(chosen, rates);
      if (more > 0 && limit.load + more > mostOf(limit) + ROUNDING) return 0;
      saving -= overtimeCost(limit, limit.load + more) - overtimeCost(limit, limit.load);
      worth += Math.max(more, 0) * limit.price;
    }
    return saving / worth;
  }

  // As much of each step to a larger order as still fits, without overtime and with it.
  #topUps({ uses, options, chosen, lots }) {
    return options.flatMap((larger) => {
      const own = larger[1] === chosen[1] ? 0 : 1;
      if (larger[1 - own] !== chosen[1 - own] || chosen[own] === 0 || larger[own] <= chosen[own]) return [];
      return [(limit) => limit.regular ?? 0, mostOf].map((roomOf) => {
        const fits = Math.min(1, ...uses.map(([limit, rates]) => {
          const more = takenBy(larger, rates) - takenBy(chosen, rates);
          return more > 0 ? (roomOf(limit) - limit.load) / more : 1;
        }));
        const [step, lot] = [larger[own] - chosen[own], lots[own].lot_multiple];
        const share = Math.max(lot * Math.floor((chosen[own] + fits * step) / lot + ROUNDING) - chosen[own], 0) / step;
        return chosen.map((value, i) => value + share * (larger[i] - value));
      });
    });
  }

  // Lets each item, those with the best changes first, make one. Returns whether any did.
  #fill(optionsOf) {
    const bestOf = (bidder) => optionsOf(bidder).reduce((best, option) => {
      const rank = this.#rank(bidder, option);
      return rank > best.rank ? { rank, option, bidder } : best;
    }, { rank: 0 });
    const ranked = this.bidders.map(bestOf).filter(({ rank }) => rank > 0).sort((a, b) => b.rank - a.rank);
    for (const { bidder } of ranked) this.#choose(bidder, bestOf(bidder).option ?? bidder.chosen);
    return ranked.length > 0;
  }
}

// The items that share a limit with one of `orders`, directly or through others.
function connectedTo(list, orders) {
  const reached = new Set(orders.flatMap((order) => usesOf(list, order).map(([limit]) => limit)));
  let [found, before] = [[], -1];
  while (reached.size > before) {
    before = reached.size;
    found = list.items.filter((order) => usesOf(list, order).some(([limit]) => reached.has(limit)));
    for (const order of found) usesOf(list, order).forEach(([limit]) => reached.add(limit));
  }
  return found.sort((a, b) => a.item < b.item ? -1 : 1);
}

// What the plant pays more if the `fixed` orders stand, beyond those orders' own costs.
function costToOthers(list, changed, fixed) {
  const items = connectedTo(list, changed);
  const limits = [...new Set(items.flatMap((order) => usesOf(list, order).map(([index]) => list.shared_limits[index])))];
  return new Refit(list, items, fixed).cost() - sum(limits, (limit) => overtimeCost(limit, limit.load ?? 0));
}
