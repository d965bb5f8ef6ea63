package refute

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Plot writes the run as SVG: a panel for each real, flag and enum, with a curve for each named object.
func (c *Counterexample) Plot(w io.Writer) error {
	panels := c.chart.panels
	if len(panels) == 0 {
		panels = []panel{{symbol: "no values to draw"}}
	}
	var labels []string // an object has one colour throughout
	var column [][]*plot.Plot
	left, right := 0.0, 0.0
	for _, shown := range panels {
		p, err := shown.plot(&labels, c.chart.axis == "step")
		if err != nil {
			return fmt.Errorf("cannot plot %s: %w", shown.symbol, err)
		}
		column, right = append(column, []*plot.Plot{p}), max(right, p.X.Max)
	}
	if right == left {
		right = 1
	}
	for _, row := range column {
		row[0].X.Min, row[0].X.Max = left, right
	}
	column[0][0].Title.Text = c.title()
	column[len(column)-1][0].X.Label.Text = c.chart.axis

	const width, height, mark, pad = 7 * vg.Inch, 1.6 * vg.Inch, 0.6 * vg.Inch, 3 * vg.Millimeter
	legend := pad
	for _, label := range labels {
		legend = max(legend, mark+column[0][0].Legend.TextStyle.Width(label)*1.4) // a viewer's font may be wider
	}
	svg := vgsvg.New(width+legend, height*vg.Length(len(column))+height/2)
	page := draw.New(svg)
	page.SetColor(column[0][0].BackgroundColor)
	page.Fill(page.Path())
	tiles := draw.Tiles{Rows: len(column), Cols: 1, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: legend}
	for i, row := range plot.Align(column, tiles, page) {
		key := &column[i][0].Legend
		key.Top, key.Left, key.XOffs, key.Padding = true, true, column[i][0].DataCanvas(row[0]).Size().X+2*pad, vg.Points(2)
		column[i][0].Draw(row[0])
	}
	_, err := svg.WriteTo(w)
	return err
}

func (c *Counterexample) title() string {
	const width = 73
	if c.Violated == "" {
		return "A simulated run"
	}
	if c.Confirmed {
		return "Counterexample to " + Cut(c.Violated, width)
	}
	return "Candidate, not confirmed, against " + Cut(c.Violated, width)
}

func (shown panel) plot(labels *[]string, stepwise bool) (*plot.Plot, error) {
	p := plot.New()
	p.Y.Label.Text = shown.symbol
	p.Add(plotter.NewGrid())
	for _, c := range shown.curves {
		if c.label != "" && !slices.Contains(*labels, c.label) {
			*labels = append(*labels, c.label)
		}
		style := max(slices.Index(*labels, c.label), 0)
		for i, stroke := range c.strokes {
			line, err := plotter.NewLine(stroke)
			if err != nil {
				return nil, err
			}
			ends, err := plotter.NewScatter(plotter.XYs{stroke[0], stroke[len(stroke)-1]})
			if err != nil {
				return nil, err
			}
			line.Color, line.Dashes, line.Width = plotutil.DarkColors[style%len(plotutil.DarkColors)], plotutil.Dashes(style), vg.Points(1.5)
			if c.label == "" {
				line.Color = color.Gray{Y: 0x40}
			}
			if stepwise || shown.levels != nil {
				line.StepStyle = plotter.PostStep
			}
			ends.Color, ends.Shape, ends.Radius = line.Color, plotutil.Shape(style), vg.Points(3)
			if p.Add(line, ends); i == 0 && c.label != "" {
				p.Legend.Add(c.label, line, ends)
			}
		}
	}
	if shown.levels != nil {
		shown.nameLevels(&p.Y)
	} else if p.Y.Min <= p.Y.Max {
		// A range that is tiny beside its values would have no ticks to tell apart.
		margin := max((p.Y.Max-p.Y.Min)/10, math.Abs(p.Y.Max)/1e6)
		if p.Y.Min == p.Y.Max {
			margin = max(margin, 1)
		}
		p.Y.Min, p.Y.Max = p.Y.Min-margin, p.Y.Max+margin
	}
	return p, nil
}

// nameLevels labels an axis with the names of the values. Of many, it names those that are drawn.
func (shown panel) nameLevels(axis *plot.Axis) {
	const few, margin = 6, 0.3
	var ticks plot.ConstantTicks
	for k, name := range shown.levels {
		if level := float64(k + 1); len(shown.levels) <= few || shown.reaches(level) {
			ticks = append(ticks, plot.Tick{Value: level, Label: name})
		}
	}
	if axis.Tick.Marker = ticks; len(ticks) > 0 {
		axis.Min, axis.Max = ticks[0].Value-margin, ticks[len(ticks)-1].Value+margin
	}
}

func (shown panel) reaches(level float64) bool {
	return slices.ContainsFunc(shown.curves, func(c curve) bool {
		return slices.ContainsFunc(slices.Concat(c.strokes...), func(point plotter.XY) bool { return point.Y == level })
	})
}
