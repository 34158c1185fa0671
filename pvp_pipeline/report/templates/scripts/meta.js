// What to play: the best answers to the field, and the Nash mix.

function metaSection(pool) {
  if (report.too_small) return null;
  const answers = [...pool.ranked].sort((a, b) => b.field - a.field).slice(0, 5);
  const mix = pool.rows.filter((row) => row.nash >= 0.005).sort((a, b) => b.nash - a.nash);
  const scale = { ticks: [], place: (value) => (100 * value) / mix[0].nash };
  const bits = pool.nash_entropy_bits;
  return sideBySide(
    div(
      h3("Best answers to the field"),
      p("The ", term("field"), " is the opponents as people pick them now. Win chances are the model's, with counters."),
      rowTable([
        nameColumn("Composition", lookupLink),
        numberColumn("Win chance", (row) => percent(row.field)),
        numberColumn("Pick rate", (row) => share(row.pickRate)),
      ], answers, { id: "answers" })),
    div(
      h3("The mix that cannot be exploited"),
      p("Nothing beats the ", term("Nash mix"), " on average, by the model. Its ", term("entropy"),
        `, a measure of variety, is ${Math.abs(bits).toFixed(2)} bits: like an even choice among ${(2 ** bits).toFixed(1)}.`),
      rowTable([
        nameColumn("Composition", lookupLink),
        plotColumn(scale, (row) => bar(scale, row.nash)),
        numberColumn("Share", (row) => percent(row.nash, 0)),
        numberColumn("Pick rate", (row) => share(row.pickRate)),
      ], mix, { id: "nash", first: 8 })));
}
