// What to play: the best answers to the field, and the Nash mix.

function metaSection(pool) {
  if (!pool.judged) return null;
  const range = ({ field, below, above }) => [-below, above].map((margin) => field + margin * field * (1 - field));
  const answers = pool.ranked.filter((row) => pool.parted && range(row)[0] > 0.5).sort((a, b) => b.field - a.field).slice(0, 5);
  const mix = pool.rows.filter((row) => row.nash >= 0.005).sort((a, b) => b.nash - a.nash);
  const scale = { ticks: [], place: (value) => (100 * value) / mix[0].nash };
  const bits = pool.nash_entropy_bits;
  return sideBySide(
    div(
      h3("Best answers to the field"),
      p("The ", term("field"), " is the opponents as people pick them now. Win chances are the model's, with counters."),
      answers.length === 0 ? p("Nothing clearly beats the field.") : rowTable([
        nameColumn("Composition", lookupLink),
        numberColumn("Win chance", (row) => percent(row.field)),
        numberColumn("Likely", (row) => percentRange(range(row))),
        numberColumn("Pick rate", (row) => share(row.pickRate)),
      ], answers, { id: "answers" })),
    div(
      h3("The mix for ideal play"),
      p("The ", term("Nash mix"), " is the one that nothing beats on average. This is its mean over all that the games allow, so doubt spreads it out. Its ", term("entropy"),
        `, a measure of variety, is ${Math.abs(bits).toFixed(2)} bits: like an even choice among ${(2 ** bits).toFixed(1)}.`),
      mix.length === 0 ? p("No one composition has half a per cent of it.") : !pool.parted ? p("The games tell no two apart, so differences between their shares are chance.") : rowTable([
        nameColumn("Composition", lookupLink),
        plotColumn(scale, (row) => bar(scale, row.nash)),
        numberColumn("Share", (row) => percent(row.nash, 0)),
        numberColumn("Pick rate", (row) => share(row.pickRate)),
      ], mix, { id: "nash", first: 8 })));
}
