// Package chart draws sparse weights and their patterns, with gonum/plot.
// [Summary] is the sheet that `rosar weights --plot` writes; the reproduction of
// the paper builds its figures from the same panels.
package chart
