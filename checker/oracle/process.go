package oracle

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// maxOutput bounds, in bytes, what a solver may print for one script.
const maxOutput = 4 << 20

// process is one running solver.
type process struct {
	cmd    *exec.Cmd
	input  io.WriteCloser
	output io.ReadCloser
	reader *bufio.Reader
	served time.Duration // the most processor time that its finished scripts can have had

	// These are safe to call again, from any goroutine.
	wait func() error // for its end, then closes the pipes
	stop func()       // kills it and waits
}

func start(s Solver) (*process, error) {
	p := &process{cmd: exec.Command(s.path, s.args...)}
	var noInput, noOutput error
	p.input, noInput = p.cmd.StdinPipe()
	p.output, noOutput = p.cmd.StdoutPipe()
	if err := errors.Join(noInput, noOutput); err != nil {
		return nil, err
	}
	p.cmd.Stderr = p.cmd.Stdout // an error line counts wherever it is printed
	if err := startConfined(p.cmd); err != nil {
		return nil, fmt.Errorf("cannot start %s: %w", s.name, err)
	}
	p.reader = bufio.NewReader(p.output)
	p.wait = sync.OnceValue(p.cmd.Wait)
	p.stop = sync.OnceFunc(func() {
		kill(p.cmd.Process)
		_ = p.wait() // it reports only the kill
	})
	return p, nil
}

// exchange sends a script to a solver that stays alive, and returns the lines between two markers
// that no earlier script can have known. So a late answer cannot pass for this one.
func (p *process) exchange(script string) ([]string, error) {
	marker := rand.Text()
	written := p.send(fmt.Sprintf("(echo \"%s\")\n%s(echo \"%s\")\n(reset)\n", marker, script, marker))
	isMarker := func(line string) bool { return strings.Trim(line, `"`) == marker }
	before, err := p.readUntil(isMarker)
	if len(before) > 0 {
		err = fmt.Errorf("it printed %+.80q unasked", before[0])
	}
	if err != nil {
		return nil, err
	}
	lines, err := p.readUntil(isMarker)
	if len(lines) > 0 && err != nil {
		err = fmt.Errorf("%w, after printing %+.200q", err, lines[0])
	}
	if err != nil {
		return nil, err
	}
	return lines, <-written
}

// once sends a script and the end of input, and returns all that the solver prints.
func (p *process) once(script string) ([]string, error) {
	written := p.send(script + "(exit)\n")
	go func() {
		if <-written == nil {
			_ = p.input.Close() // a solver that has gone shows in what it printed
		}
	}()
	lines, err := p.readUntil(func(string) bool { return false })
	if !errors.Is(err, errEnded) {
		return nil, err
	}
	if err := p.wait(); err != nil { // a crash voids the answer before it
		return nil, fmt.Errorf("it failed (%w) after printing %+.200q", err, strings.Join(lines, " "))
	}
	return lines, nil
}

// send writes in the background, since a solver may print before it has read everything.
func (p *process) send(text string) <-chan error {
	written := make(chan error, 1)
	go func() {
		_, err := io.WriteString(p.input, text)
		written <- err
	}()
	return written
}

var errEnded = errors.New("it ended without an answer")

// readUntil returns the non-empty lines before the last one. A line counts only once it is whole.
func (p *process) readUntil(last func(string) bool) ([]string, error) {
	var lines []string
	var line []byte
	for range maxOutput {
		b, err := p.reader.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && len(line) == 0:
			return lines, errEnded
		case err != nil:
			return nil, errors.New("it stopped in mid-answer")
		case b != '\n':
			line = append(line, b)
			continue
		}
		text := strings.TrimSpace(string(line))
		line = line[:0]
		if last(text) {
			return lines, nil
		}
		if text != "" && text != "success" {
			lines = append(lines, text)
		}
	}
	return nil, errors.New("it printed without end")
}

// run runs a script, and kills the process unless that went well and it can serve again.
func (p *process) run(ctx context.Context, script string, staysAlive bool) ([]string, error) {
	talk := p.once
	if staysAlive {
		talk = p.exchange
	}
	started := time.Now()
	detach := context.AfterFunc(ctx, p.stop)
	lines, err := talk(script)
	if !detach() {
		lines, err = nil, ctx.Err()
	}
	if err != nil || !staysAlive {
		p.stop()
	} else {
		p.served = userTime(p.cmd.Process, p.served+time.Since(started))
	}
	return lines, err
}
