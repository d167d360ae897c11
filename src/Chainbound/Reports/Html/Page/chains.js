// The verdict, the chains against their deadlines, and the methods side by side.

const limitOf = chain => chain.deadline ?? chain.period;

function showVerdict() {
    const late = data.chains.filter(chain => chain.violations.length > 0);
    const all = count(data.chains.length, 'chain');
    byId('subtitle').textContent = `${all} and ${count(jobs.length, 'task')} on ${count(data.cores.length, 'core')} · method ${data.method} · ${data.tool}`;
    const [style, text] = late.length > 0 ? ['bad', `${late.length} of ${all} cannot be guaranteed`]
        : data.caveat ? ['caution', 'No guarantee: the method is not safe']
        : ['good', 'Every deadline and period holds'];
    decorate(byId('verdict'), { class: style }, [text]);

    const exceeded = data.caveat ? [] : data.chains.filter(chain => chain.simulated > chain.latency_cycles);
    const alert = (kind, message) => html('p', { class: `alert ${kind}` }, `${capitalised(message)}.`);
    decorate(byId('alerts'), {}, [
        data.caveat && alert('caution', data.caveat),
        exceeded.map(chain => alert('bad', `the simulated run of chain '${chain.name}' exceeds its bound: a flow fact or an assumption does not hold`))]);
}

function deadlineBar(chain, scale) {
    const bar = causeBar(chain.causes, scale * limitOf(chain));
    bar.append(html('span', { class: 'limit', style: { left: `${100 / scale}%` } }));
    return bar;
}

function verdictPill(chain) {
    const missed = [...new Set(chain.violations.map(violation => violation.requirement))];
    return missed.length > 0 ? html('span', { class: 'pill bad' }, html('span', { class: 'optional' }, 'may miss '), missed.join(', '))
        : html('span', { class: `pill ${data.caveat ? 'caution' : 'good'}` }, data.caveat ? 'not safe' : 'ok');
}

function showChains() {
    // All limits line up, unless a chain is so late that it would squeeze the others out of sight.
    const use = chain => chain.latency_cycles / limitOf(chain);
    const scale = Math.min(2, Math.max(1, largest(data.chains.map(use))));
    const chains = table([
        ['chain', '', (chain, index) => link(chain.name, () => select(jobOf(index, 0)))],
        ['core', 'number optional', chain => chain.core],
        ['bound by cause', 'wide', chain => deadlineBar(chain, Math.max(scale, use(chain)))],
        ['cycles', 'number', chain => html('b', {}, figure(chain.latency_cycles))],
        data.clock > 0 && ['time', 'number optional', chain => chain.time.replace('us', 'µs')],
        ['deadline', 'number optional',
            chain => chain.deadline === null ? html('span', { class: 'muted' }, `period ${figure(chain.period)}`) : figure(chain.deadline)],
        ['slack', 'number optional', chain => figure(limitOf(chain) - chain.latency_cycles)],
        ['verdict', '', verdictPill],
    ].filter(Boolean), data.chains);
    const causes = data.causes.filter(cause => data.chains.some(chain => chain.causes[cause.key] > 0));
    const violations = data.chains.flatMap(chain => chain.violations).filter(violation => violation.requirement !== 'deadline');
    fill('chains', chains,
        legend(causes.map(cause => swatch(cause.key, cause.label)), html('span', {}, html('span', { class: 'limit' }), 'deadline, or else period')),
        violations.map(violation => note(`${capitalised(violation.message)}.`)));
    selection.listeners.push(() => chains.querySelectorAll('tbody tr').forEach((row, index) => row.classList.toggle('chosen', index === selection.job.chain)));
}

function showMethods() {
    const cell = (cycles, index, colour, strong) => {
        const share = cycles / Math.max(1, largest([data.chains[index].simulated ?? 0, ...data.methods.map(method => method.latencies[index])]));
        const bar = html('div', { class: 'bar thin' }, html('span', { style: { width: `${100 * share}%`, background: `var(--${colour})` } }));
        return [html(strong ? 'b' : 'span', {}, figure(cycles)), bar];
    };
    const columns = data.methods.map(method => [
        [!method.safe && html('small', {}, 'not safe'), method.name],
        'number',
        (_, index) => cell(method.latencies[index], index, method.safe ? 'execution' : 'own_conflicts', method.name === data.method)]);
    const ran = data.run.omission === null;
    fill('methods',
        table([
            ['chain', '', (chain, index) => link(chain.name, () => select(jobOf(index, 0)))],
            ran && ['simulated', 'number', (chain, index) => cell(chain.simulated, index, 'write_through', false)],
            ...columns,
            ran && [`${data.method} / simulated`, 'number', chain => (chain.latency_cycles / Math.max(1, chain.simulated)).toFixed(2)],
        ].filter(Boolean), data.chains),
        note('Latencies in cycles. isolated ignores the other cores; tsc-paper has the rules as published; tsc asks when each line is used; '
            + 'tlt lets all overlapping jobs interfere; nct lets every L2 access miss.'),
        note(ran ? `The run starts with empty caches and the data of the files, and holds ${count(data.run.jobs.length / 4, 'job')}. `
            + `It is one case, and seldom the worst.`
            : `The simulated run is left out: ${data.run.omission}.`));
}
