package refute

import (
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
	"gonum.org/v1/plot/plotter"
)

// The most that a plot shows.
const (
	maxPanels = 8
	maxCurves = 12
)

// chart is a run as numbers.
type chart struct {
	axis   string // "time", or "step" if the run takes none
	panels []panel
}

// panel shows one symbol.
type panel struct {
	symbol string
	levels []string // the names of 1, 2, ... for a flag or an enum
	curves []curve
}

// curve shows one position, in a stroke for each period in which its objects are alive.
type curve struct {
	label   string
	strokes []plotter.XYs
}

// sample reads the reals, flags and enums: those that evolve, then those that are assigned, or if the run
// writes none, all. Of a table that it writes, it reads the positions that change.
func (t *teller) sample() chart {
	c := chart{axis: "time"}
	if t.last().time == 0 {
		c.axis = "step"
		t.moments = slices.CompactFunc(t.moments, func(a, b moment) bool { return a.step == b.step })
	}
	hidden := func(f *spec.Symbol) bool { return f.IsAlive() || f.Declaration().Result.IsObject() }
	symbols := slices.DeleteFunc(slices.Clone(spec.SymbolsOf(slices.Concat(t.evolved.List(), t.written.List())...).List()), hidden)
	if len(symbols) == 0 {
		symbols = slices.DeleteFunc(slices.Clone(t.symbols), hidden)
	}
	for _, f := range symbols {
		p := panel{symbol: f.Name(), levels: levelsOf(f.Declaration().Result)}
		for _, at := range t.positionsOf(f) {
			if !at.generic() && len(p.curves) < maxCurves && (at.changed || len(at.args) < 2 || !t.written.Has(f)) {
				p.curves = append(p.curves, curve{strings.Join(at.names(false), ", "), t.strokes(f, at, c.axis)})
			}
		}
		if len(p.curves) > 0 {
			c.panels = append(c.panels, p)
		}
		if len(c.panels) == maxPanels {
			break
		}
	}
	return c
}

func levelsOf(sort spec.Sort) (names []string) {
	if sort == spec.Formula {
		return []string{"false", "true"}
	}
	for _, value := range sort.Values() {
		names = append(names, value.Name())
	}
	return names
}

func (t *teller) strokes(f *spec.Symbol, at *position, axis string) (strokes []plotter.XYs) {
	shown := func(m moment) bool { return t.present(m, f, at) }
	always, drawing := !slices.ContainsFunc(t.moments, shown), false
	for _, m := range t.moments {
		point := plotter.XY{X: float64(m.step), Y: m.height(f, at.args)}
		if axis == "time" {
			point.X = m.time
		}
		visible := (always || shown(m)) && plotter.CheckFloats(point.X, point.Y) == nil
		if visible && !drawing {
			strokes = append(strokes, nil)
		}
		if drawing = visible; visible {
			strokes[len(strokes)-1] = append(strokes[len(strokes)-1], point)
		}
	}
	return strokes
}

// present reports whether the objects of a position are alive, as far as the statement asks.
func (t *teller) present(v view, f *spec.Symbol, at *position) bool {
	for i, sort := range f.Declaration().Params {
		k := slices.IndexFunc(t.symbols, func(g *spec.Symbol) bool { return g.IsAlive() && g.Declaration().Params[0] == sort })
		if k >= 0 && v.height(t.symbols[k], at.args[i:i+1]) == 1 {
			return false
		}
	}
	return true
}
