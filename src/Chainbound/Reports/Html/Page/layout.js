// Lays a function's graph out in ranks from top to bottom. An edge has a point in each rank that it passes.

const BOX = { width: 184, height: 62, across: 18, down: 30, bend: 2 };
const LAYOUT_SWEEPS = 6;

/** Marks the edges that close a cycle, and gives the boxes in an order in which all others lead forward. */
function orderBoxes(boxes) {
    const finished = [];
    for (const root of boxes) {
        const open = root.seen ? [] : [Object.assign(root, { seen: true, next: 0 })];
        while (open.length > 0) {
            const box = open.at(-1);
            const edge = box.edges[box.next++];
            if (!edge) {
                finished.push(Object.assign(open.pop(), { done: true }));
            } else if (edge.to.seen) {
                edge.back = !edge.to.done;
            } else {
                open.push(Object.assign(edge.to, { seen: true, next: 0 }));
            }
        }
    }
    return finished.reverse();
}

/** Forward edges to one box run together, or many early returns would each cross every rank. One off the worst path ends where it joins. */
function routeEdge(edge, place) {
    const [upper, lower] = edge.back ? [edge.to, edge.from] : [edge.from, edge.to];
    const trunk = edge.back ? new Map() : lower.trunk ??= new Map();
    edge.route = [upper];
    for (let rank = upper.rank + 1, joined = false; rank <= lower.rank && (!joined || edge.passes > 0); rank++) {
        const item = rank === lower.rank ? lower : trunk.get(rank) ?? place({}, rank, BOX.bend);
        if (!joined) {
            item.above.push(edge.route.at(-1));
            edge.route.at(-1).below.push(item);
        }
        joined = item !== lower && trunk.has(rank);
        trunk.set(rank, item);
        edge.route.push(item);
    }
}

function rankBoxes(ordered) {
    const ranks = [];
    const place = (item, rank, width) => {
        (ranks[rank] ??= []).push(Object.assign(item, { rank, width, x: 0, above: [], below: [] }));
        return item;
    };
    for (const box of ordered) {
        place(box, box.rank ?? 0, BOX.width);
        box.edges.filter(edge => !edge.back).forEach(edge => { edge.to.rank = Math.max(edge.to.rank ?? 0, box.rank + 1); });
    }
    ordered.flatMap(box => box.edges).filter(({ from, to }) => from !== to).forEach(edge => routeEdge(edge, place));
    return ranks;
}

/** Moves each item of a rank as near to the mean of its neighbours as the others leave room for. */
function settle(rank, side) {
    rank.forEach(item => { item.wanted = item[side].length > 0 ? sum(item[side].map(other => other.x)) / item[side].length : item.x; });
    rank.sort((left, right) => left.wanted - right.wanted || left.x - right.x);

    // Items that would overlap move as one pile, which stands where its items want to be on average.
    const piles = [];
    rank.forEach((item, index) => {
        item.packed = index === 0 ? 0 : rank[index - 1].packed + (rank[index - 1].width + item.width) / 2 + BOX.across;
        const weight = item.width === BOX.bend ? 4 : 1;
        let pile = { items: [item], weight, shift: item.wanted - item.packed };
        while (piles.length > 0 && piles.at(-1).shift > pile.shift) {
            const before = piles.pop();
            const total = before.weight + pile.weight;
            pile = { items: before.items.concat(pile.items), weight: total, shift: (before.shift * before.weight + pile.shift * pile.weight) / total };
        }
        piles.push(pile);
    });
    piles.forEach(pile => pile.items.forEach(item => { item.x = item.packed + pile.shift; }));
}

/** Gives each box the x of its middle and the y of its top, and each edge a route from its upper end. Returns the size of the whole. */
function layOut(boxes) {
    const ranks = rankBoxes(orderBoxes(boxes));
    for (let sweep = 0; sweep <= LAYOUT_SWEEPS; sweep++) {
        (sweep % 2 === 0 ? ranks : [...ranks].reverse()).forEach(rank => settle(rank, sweep % 2 === 0 ? 'above' : 'below'));
    }
    const items = ranks.flat();
    const left = items.reduce((least, item) => Math.min(least, item.x - item.width / 2), Infinity) - BOX.down;
    items.forEach(item => Object.assign(item, { x: Math.round(item.x - left), y: BOX.across + item.rank * (BOX.height + BOX.down) }));
    return { width: largest(items.map(item => item.x + item.width / 2)) + BOX.down, height: items.at(-1).y + BOX.height + BOX.across };
}

/** The SVG path of an edge. Edges that share a side of a box spread out along it. */
function pathOf(edge) {
    if (!edge.route) {
        const [x, y] = [edge.from.x + BOX.width / 2, edge.from.y + BOX.height / 2];
        return `M${x} ${y + 12}c20 8 20 -32 0 -24`;
    }
    const port = (item, other, side) => {
        const order = [...item[side]].sort((left, right) => left.x - right.x);
        const position = edge.back ? order.lastIndexOf(other) : order.indexOf(other);
        return item.x + Math.round((item.width - BOX.bend) * ((position + 1) / (order.length + 1) - 0.5));
    };
    const points = edge.route.slice(1).flatMap((lower, step) => {
        const upper = edge.route[step];
        return [[port(upper, lower, 'below'), upper.y + BOX.height], [port(lower, upper, 'above'), lower.y]];
    });
    if (edge.back) {
        points.reverse();
    }
    return points.map(([x, y], index) => {
        const [fromX, fromY] = points[index - 1] ?? [];
        const [bend, end] = [(fromY + y) / 2, y - Math.sign(y - fromY) * 6];
        return index === 0 ? `M${x} ${y}` : index % 2 === 0 ? `L${x} ${y}` : `C${fromX} ${bend} ${x} ${(fromY + end) / 2} ${x} ${end}L${x} ${y}`;
    }).join('');
}
