// Package promptly lets a check end as soon as it is interrupted. It is trusted.
package promptly

import "context"

// Run returns the result of f, or false as soon as ctx has ended. Then f goes on in the background
// until it returns, so it must write nothing that the caller reads.
func Run[T any](ctx context.Context, f func() T) (result T, finished bool) {
	if ctx.Err() != nil {
		return result, false
	}
	done := make(chan T, 1)
	go func() { done <- f() }()
	select {
	case result = <-done:
		return result, true
	case <-ctx.Done():
		return result, false
	}
}
