// Package socp solves the second-order cone programs of sparse array synthesis.
//
// It is a primal-dual interior-point method with Nesterov-Todd scaling and
// Mehrotra's predictor and corrector, over gonum's BLAS and Cholesky
// factorisation. It uses three features of these problems:
//
//   - The cost is a sum of moduli of complex unknowns. The bound that each
//     modulus needs is eliminated in closed form, and never enters a matrix.
//   - A sidelobe constraint is a cone of three rows, only two of them dense. It
//     adds two rows to one symmetric rank-k update, where nearly all time goes.
//   - The bound on the norm is a diagonal plus a term of rank one.
//
// It offers no certificate of infeasibility. Callers give their problems a
// penalised slack, and read from it how far a request is out of reach.
package socp
