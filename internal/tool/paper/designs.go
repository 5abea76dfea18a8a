package paper

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/tool/chart"
)

// published is the paper's solution at 2 m, without and with robustness.
var published = [2]struct {
	name        string
	delta, gain float64
	count       int
}{{"Non-robust", 0, 8.21, 141}, {"Robust", paperDelta, 8.38, 157}}

// design is one run of the designer at one range.
type design struct {
	name    string
	options synthesis.Options
	band    *weights.Band
	rounds  []synthesis.Round
}

// plan holds every design. Pairs are in the order of [published].
type plan struct {
	printed    [2]*design // algorithm 1 with the paper's settings
	floored    [2]*design // the same, with the published gain as its floor
	reweighted [2]*design // ours, on the paper's grid
	dense      [2]*design // FPP-SCA and ours, robust, on the dense grid
	// byRange holds algorithm 1 with U_min 0 and 5, and then ours, at each of Options.Ranges.
	byRange [3][]*design
}

func (p *plan) atTarget() []*design {
	return slices.Concat(p.printed[:], p.floored[:], p.reweighted[:], p.dense[:])
}

// all returns each design once.
func (p *plan) all() []*design {
	all := p.atTarget()
	for _, d := range slices.Concat(p.byRange[:]...) {
		if !slices.Contains(all, d) {
			all = append(all, d)
		}
	}
	return all
}

func (r *run) plan() *plan {
	made := map[string]*design{}
	request := func(name string, algorithm synthesis.Algorithm, rangeM, grid, delta, gain float64) *design {
		o := synthesis.PaperOptions()
		o.Algorithm, o.Range, o.GridDeg, o.Delta, o.Gain, o.Rounds = algorithm, rangeM, grid, delta, gain, r.Rounds
		if algorithm == synthesis.FPPSCA && grid > 0 {
			o.Penalty = paperLambda
		}
		key := fmt.Sprint(rangeM, o.Request())
		made[key] = cmp.Or(made[key], &design{name: name, options: o})
		return made[key]
	}
	const fpp, ours = synthesis.FPPSCA, synthesis.Reweighted
	robust := published[1]
	p := &plan{dense: [2]*design{
		request("FPP-SCA, floor and λ raised", fpp, targetRange, 0, robust.delta, robust.gain),
		request("Reweighted", ours, targetRange, 0, robust.delta, robust.gain),
	}}
	for i, c := range published {
		p.printed[i] = request("FPP-SCA as printed", fpp, targetRange, paperGrid, c.delta, math.Sqrt(5))
		p.floored[i] = request("FPP-SCA, floor raised", fpp, targetRange, paperGrid, c.delta, c.gain)
		p.reweighted[i] = request("Reweighted", ours, targetRange, paperGrid, c.delta, c.gain)
	}
	for _, rangeM := range r.Ranges {
		p.byRange[0] = append(p.byRange[0], request("", fpp, rangeM, paperGrid, robust.delta, 0))
		p.byRange[1] = append(p.byRange[1], request("", fpp, rangeM, paperGrid, robust.delta, math.Sqrt(5)))
		p.byRange[2] = append(p.byRange[2], request("", ours, rangeM, 0, robust.delta, robust.gain))
	}
	return p
}

func (r *run) designAll(ctx context.Context, designs []*design) error {
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(r.Threads, runtime.GOMAXPROCS(0)))
	for _, d := range designs {
		group.Go(func() error {
			d.options.Trace = func(round synthesis.Round) { d.rounds = append(d.rounds, round) }
			set, err := synthesis.Design(ctx, r.rig, d.options)
			if err != nil {
				return err
			}
			d.band = &set.Bands[0]
			mu.Lock()
			defer mu.Unlock()
			r.advance(1)
			return nil
		})
	}
	return group.Wait()
}

// solutions gives the paper's table of solutions, its figure of the weights, and
// the course of algorithm 1.
func (r *run) solutions(p *plan) error {
	r.table("Solutions at 2 m", "Design", "Grid", "Δ", "Weights of 381", "U′", "Sidelobes on the 0.01° grid", "Worst case", "Slack check")
	for _, c := range published {
		r.row("The paper's | %g° | %g | %d | %.2f | | | ", paperGrid, c.delta, c.count, c.gain)
	}
	for _, d := range p.atTarget() {
		o, b := d.options, d.band
		r.row("%s | %g° | %g | %d | %.2f | %.1f dB | %.1f dB | %s", d.name, cmp.Or(o.GridDeg, synthesis.DenseGridDeg),
			o.Delta, b.Count(), b.Gain, b.Sidelobe, b.WorstCase, d.slackCheck())
	}

	var gains, counts, slacks []chart.Series
	for _, d := range []*design{p.printed[1], p.floored[1]} {
		gain, count, slack := chart.Series{Name: d.name}, chart.Series{}, chart.Series{}
		for i, round := range d.rounds {
			gain.Add(float64(i+1), round.Gain)
			count.Add(float64(i+1), float64(round.Count))
			slack.Add(float64(i+1), max(round.Slack, synthesis.MaxSlack/10))
		}
		gains, counts, slacks = append(gains, gain), append(counts, count), append(slacks, slack)
	}
	limit := chart.Series{Name: "the paper's check", Style: chart.Limit}
	limit.Add(1, synthesis.MaxSlack)
	limit.Add(float64(len(p.printed[1].rounds)), synthesis.MaxSlack)
	x := chart.Axis{Label: "round"}
	return r.figure("solutions.png", 3,
		chart.Weights("Non-robust, 0.5° grid", r.array, p.reweighted[0].band, targetRange),
		chart.Weights("Robust, 0.5° grid", r.array, p.reweighted[1].band, targetRange),
		chart.Weights("Robust, 0.01° grid", r.array, p.dense[1].band, targetRange),
		chart.Panel{Title: "Algorithm 1: gain", X: x, Y: chart.Axis{Label: "U′", Max: 17}, Series: gains},
		chart.Panel{Title: "Algorithm 1: sparsity", X: x, Y: chart.Axis{Label: "weights", Max: 400}, Series: counts},
		chart.Panel{Title: "Algorithm 1: slack", X: x, Y: chart.Axis{Label: "b + b1 + b2", Log: true}, Series: append(slacks, limit)})
}

func (d *design) slackCheck() string {
	if d.options.Algorithm != synthesis.FPPSCA {
		return ""
	}
	slack := d.rounds[len(d.rounds)-1].Slack
	if slack < synthesis.MaxSlack {
		return fmt.Sprintf("passes, %.0e", slack)
	}
	return fmt.Sprintf("fails, %.0e", slack)
}

// againstRange gives the paper's figures of sparsity and gain at all ranges.
func (r *run) againstRange(p *plan) error {
	names := []string{"FPP-SCA, Umin = 0", "FPP-SCA, Umin = 5", "Reweighted"}
	r.table("Weights and U′ against range, Δ = 0.035", slices.Concat([]string{"Range", "In view"}, names)...)
	counts, gains := make([]chart.Series, len(names)), make([]chart.Series, len(names))
	for i, rangeM := range r.Ranges {
		cells := ""
		for j, name := range names {
			b := p.byRange[j][i].band
			cells += fmt.Sprintf(" | %d, %.2f", b.Count(), b.Gain)
			counts[j].Name, counts[j].Style, gains[j].Style = name, chart.Dots, chart.Dots
			counts[j].Add(rangeM, float64(b.Count()))
			gains[j].Add(rangeM, b.Gain)
		}
		r.row("%g m | %d%s", rangeM, r.array.Visible(rangeM), cells)
	}
	x := chart.Axis{Label: "range (m)"}
	return r.figure("ranges.png", 2,
		chart.Panel{Title: "Sparsity", X: x, Y: chart.Axis{Label: "weights", Max: 400}, Series: counts},
		chart.Panel{Title: "Gain", X: x, Y: chart.Axis{Label: "U′", Max: 14}, Series: gains})
}
