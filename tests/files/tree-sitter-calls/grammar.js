module.exports = grammar({
  name: 'calls',
  word: $ => $.name,
  conflicts: $ => [[$.call, $.sum]],
  rules: {
    program: $ => repeat($._statement),
    _statement: $ => choice($.if, seq($._value, ';')),
    if: $ => seq('if', $._value, ':', $._statement, optional(seq('else', $._statement))),
    _value: $ => choice($.name, $.call, $.sum),
    call: $ => prec(2, seq(field('function', $.name), '(', $._value, ')')),
    sum: $ => prec.left(seq($._value, '+', $._value)),
    name: _ => /[a-z]+/,
  },
});
