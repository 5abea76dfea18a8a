// Package db3 reads the rows of an SQLite file straight from its pages, as
// sqlite.org/fileformat2.html lays them out.
//
// SQLite itself refuses a file that lost its end, and needs to write beside a
// file to read its write-ahead log. Bags meet both after a power failure. This
// package only ever reads, applies the log in memory, and returns every row
// that is whole.
package db3
