// Builds the page, and opens it on the dearest task of the chain that has the least room.

function start() {
    [showVerdict, showChains, showTimeline, showExplanation, showMethods, showContention, showCode, showBasis].forEach(show => show());
    document.addEventListener('pointermove', followPointer);
    document.addEventListener('scroll', () => showTip(null), true);

    const strain = chain => (chain.violations.length > 0 ? 1 : 0) + chain.latency_cycles / limitOf(chain);
    const highest = (items, measure) => items.reduce((best, item, index) => measure(item) > measure(items[best]) ? index : best, 0);
    const chain = highest(data.chains, strain);
    select(jobOf(chain, highest(data.chains[chain].tasks, task => task.cycles)));
}

start();
