// Package promptly lets a check end as soon as it is interrupted. It is trusted.
package promptly

import (
	"context"
	"fmt"
	"runtime/debug"
)

// Run returns the result of f, or false as soon as ctx has ended. Then f goes on in the background
// until it returns, so it must write nothing that the caller reads.
func Run[T any](ctx context.Context, f func() T) (result T, finished bool) {
	if ctx.Err() != nil {
		return result, false
	}
	done, failed := make(chan T, 1), make(chan string, 1)
	go func() {
		defer func() {
			if fault := recover(); fault != nil { // it belongs to the caller's goroutine
				failed <- fmt.Sprintf("%v\n%s", fault, debug.Stack())
			}
		}()
		done <- f()
	}()
	select {
	case result = <-done:
		return result, true
	case fault := <-failed:
		panic(fault)
	case <-ctx.Done():
		return result, false
	}
}
