package encoder

import (
	"math"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
)

const (
	// indexWidth is how many counts an index pulse may move, between the two directions.
	indexWidth = 4
	// longRange is the number of the plate's turns in an absolute encoder's range
	// above which no interruption is taken to last for half of it.
	longRange = 256
)

// mount converts a device's counts to the plate's angle, and knows whether its
// zero still holds.
type mount struct {
	scale    counter.Scale
	perTurn  float64 // counts in a turn of the plate
	perCount float64 // radians, signed
	zero     float64
	counts   counter.Unwrapper

	origin  float64 // the value of shaft while the arm points along +x
	index   int64   // the raw count that origin was taken from
	indexed bool
	lost    bool // counting has been interrupted, so origin means nothing

	wraps, slips *diag.Counter
}

func newMount(o Options, scale counter.Scale, counters *diag.Counters) *mount {
	m := &mount{
		scale: scale, perTurn: float64(scale.PerTurn) * o.GearRatio, zero: o.Zero, origin: o.Zero,
		wraps: counters.Counter("wraps", ""),
		slips: counters.Counter("index_slips", "index pulses are not a whole turn apart (check counts_per_turn, gear_ratio and the coupling)"),
	}
	m.perCount = 2 * math.Pi / m.perTurn
	if o.Reverse {
		m.perCount = -m.perCount
	}
	return m
}

// shaft returns a sample's angle before origin is taken off. An index pulse
// moves only the origin, so that the smoothing sees no jump.
func (m *mount) shaft(s counter.Sample) float64 {
	total, wrapped := m.counts.Next(s.Count, m.scale)
	if wrapped {
		m.wraps.Add()
	}
	if s.Indexed && (!m.indexed || s.Index != m.index) {
		pulse := float64(total-m.scale.Distance(s.Index, s.Count)) * m.perCount
		slip := math.Remainder(pulse+m.zero-m.origin, 2*math.Pi) / m.perCount
		if slipped := math.Abs(slip) > indexWidth; slipped || !m.indexed {
			if m.indexed {
				m.slips.Add()
			}
			m.origin = pulse + m.zero
		}
		m.index, m.indexed, m.lost = s.Index, true, false
	}
	return float64(total) * m.perCount
}

// repeats reports whether the count alone gives the plate's angle.
func (m *mount) repeats() bool {
	turns := float64(m.scale.Modulus) / m.perTurn
	return m.scale.Absolute && turns > 0.5 && math.Abs(turns-math.Round(turns)) < 1e-6
}

// interrupt notes that counts may have been missed.
func (m *mount) interrupt() {
	keepsCount := m.scale.Absolute && float64(m.scale.Modulus) >= longRange*m.perTurn
	m.indexed, m.lost = false, !keepsCount && !m.repeats()
}
