package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// screen prints results and progress. On a terminal, progress is one line that is drawn again and
// again. In a log, it is a plain line now and then for a theorem that takes long.
type screen struct {
	out, err             io.Writer
	colourOut, colourErr bool
	live                 bool

	mutex   sync.Mutex
	running map[string]*activity // by theorem
	drawn   bool
	done    chan struct{}
}

type activity struct {
	text            string
	started, logged time.Time
}

func terminal(w io.Writer) (width int, ok bool) {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(file.Fd())) {
		return 0, false
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width, true
	}
	return 80, true
}

func newScreen(out, err io.Writer) *screen {
	s := &screen{out: out, err: err, running: map[string]*activity{}, done: make(chan struct{})}
	_, outIsTerminal := terminal(out)
	_, s.live = terminal(err)
	colour := os.Getenv("NO_COLOR") == ""
	s.colourOut, s.colourErr = colour && outIsTerminal, colour && s.live
	go func() {
		for ticks := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-ticks:
				s.draw()
			case <-s.done:
				return
			}
		}
	}()
	return s
}

func (s *screen) close() {
	close(s.done)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	clear(s.running)
	s.erase()
}

// progress records what is being done to a theorem; "" says that it has ended.
func (s *screen) progress(theorem, text string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch a := s.running[theorem]; {
	case text == "":
		delete(s.running, theorem)
	case a == nil:
		s.running[theorem] = &activity{text, time.Now(), time.Now()}
	default:
		a.text = text
	}
}

func (s *screen) draw() {
	const logEvery = 15 * time.Second
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var parts []string
	for _, theorem := range slices.Sorted(maps.Keys(s.running)) {
		a := s.running[theorem]
		text := fmt.Sprintf("%s: %s (%.0f s)", theorem, a.text, time.Since(a.started).Seconds())
		if parts = append(parts, text); !s.live && time.Since(a.logged) >= logEvery {
			a.logged = time.Now()
			say(s.err, "%s\n", text)
		}
	}
	if s.erase(); s.live && len(parts) > 0 {
		width, _ := terminal(s.err)
		line := []rune(strings.Join(parts, " | "))
		say(s.err, "%s", string(line[:min(len(line), max(width-1, 0))]))
		s.drawn = true
	}
}

func (s *screen) erase() {
	if s.drawn {
		say(s.err, "\r\x1b[K")
	}
	s.drawn = false
}

// result prints to the standard output.
func (s *screen) result(text string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.erase()
	_, err := io.WriteString(s.out, text)
	return err
}

// note prints to the standard error.
func (s *screen) note(text string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.erase()
	say(s.err, "%s", text)
}

// The colours, as ANSI numbers them.
const (
	red    = 31
	green  = 32
	yellow = 33
)

func paint(enabled bool, colour int, text string) string {
	if !enabled {
		return text
	}
	return fmt.Sprintf("\x1b[1;%dm%s\x1b[0m", colour, text)
}
