//go:build !linux

package oracle

import (
	"os"
	"os/exec"
)

// startConfined starts a solver. Outside Linux only Z3's own flag caps its memory.
func startConfined(cmd *exec.Cmd) error { return cmd.Start() }

func kill(p *os.Process) {
	_ = p.Kill() // fails only if it has gone
}
