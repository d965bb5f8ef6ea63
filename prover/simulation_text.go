package prover

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/spec"
)

// Plot draws the run that is shown, as Counterexample.Plot does.
func (s *Simulation) Plot(w io.Writer) error {
	if s.shown == nil {
		return errors.New("there is no run")
	}
	return s.shown.Plot(w)
}

// CSV writes the run that is shown, with a column for each value and a row for each moment.
func (s *Simulation) CSV(w io.Writer) error {
	if s.shown == nil {
		return errors.New("there is no run")
	}
	return refute.WriteCSV(w, s.shown)
}

// String returns what qdl simulate prints, in lines that each end with a newline.
func (s *Simulation) String() string {
	head := s.File + ": " + spec.Escape(s.Name) + ": "
	if s.shown == nil {
		return head + "cannot be simulated: " + s.Reason + "\nhint: " + s.Hint + "\n"
	}
	size := plural(s.Runs, "run")
	if s.Rounds > 0 {
		size += " of up to " + plural(s.Rounds, "round")
	}
	if s.Objects > 0 {
		size += " with " + plural(s.Objects, "object") + " of each sort"
	}
	if s.Status == Refuted {
		head += "refuted, in a simulation of "
	} else {
		head += "simulated "
	}
	body := strings.TrimSuffix(s.shown.String()+s.branchTable()+s.conclusion(), "\n")
	return fmt.Sprintf("%s%s (seed %d)\n  %s\n", head, size, s.Seed, strings.ReplaceAll(body, "\n", "\n  "))
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func (s *Simulation) branchTable() string {
	if len(s.Branches) == 0 {
		return ""
	}
	rows := []string{"taken\truns\tline\tbranch"}
	for _, b := range s.Branches {
		taken := fmt.Sprint(b.Taken)
		if b.Taken == 0 {
			taken = "never"
		}
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s\t%s", taken, b.Runs, refute.LineCell(b.Library, b.Line), b.brief()))
	}
	var out strings.Builder
	refute.Section(&out, "branches, in all runs", rows)
	return out.String()
}

func (b branch) brief() string {
	const width = 64
	return refute.Cut(b.Text, width)
}

func (s *Simulation) conclusion() (text string) {
	for _, b := range s.Branches {
		if b.Taken == 0 {
			text += fmt.Sprintf("%s:%d:%d: never taken: %s\n", b.In(s.File), b.Line, b.Column, b.brief())
		}
	}
	if text != "" {
		text += "hint: a theorem says nothing of a branch that cannot run; one that is only rare needs more --rounds, --runs or --objects\n"
	}
	if s.Blocked == s.Runs && s.Rounds == 0 {
		text += "no run got past the tests and domains to the end of the program\n"
	} else if s.Blocked > 0 {
		text += plural(s.Blocked, "run") + " ended early, where no way past the tests and domains was found\n"
	}
	if s.crowded {
		text += "hint: in some of them all objects were alive, so that none could be new; --objects gives more\n"
	}
	if s.Still > 0 {
		text += plural(s.Still, "run") + " ended early, where no round was found that changes the state\n"
	}
	switch {
	case s.Status == Refuted:
		return text + "the run that is shown violates the claim, and was replayed exactly: the theorem is false\n"
	case s.Unconfirmed > 0:
		return text + plural(s.Unconfirmed, "run") + " seemed to break the claim, but an exact replay confirmed none; qdl prove searches further\n"
	}
	return text + "no violation was met, which proves nothing\n"
}
