package decide

// order is a heap of variables, with the one on top that had the greatest part in recent conflicts.
type order struct {
	heap     []int
	place    []int // by variable: in the heap, or -1
	activity []float64
	step     float64 // what a conflict adds, less 1
}

// add makes a new variable.
func (o *order) add() {
	o.place, o.activity = append(o.place, -1), append(o.activity, 0)
	o.restore(len(o.place) - 1)
}

func (o *order) before(x, y int) bool {
	return o.activity[x] > o.activity[y] || o.activity[x] == o.activity[y] && x < y
}

// restore puts a variable into the heap, unless it is there.
func (o *order) restore(x int) {
	if o.place[x] < 0 {
		o.heap = append(o.heap, x)
		o.rise(x, len(o.heap)-1)
	}
}

func (o *order) rise(x, at int) {
	for ; at > 0 && o.before(x, o.heap[(at-1)/2]); at = (at - 1) / 2 {
		o.put(o.heap[(at-1)/2], at)
	}
	o.put(x, at)
}

func (o *order) put(x, at int) { o.heap[at], o.place[x] = x, at }

// pop takes the first variable from a heap that is not empty.
func (o *order) pop() int {
	first, last, at := o.heap[0], len(o.heap)-1, 0
	for kid := 1; kid < last; at, kid = kid, 2*kid+1 {
		if kid+1 < last && o.before(o.heap[kid+1], o.heap[kid]) {
			kid++
		}
		o.put(o.heap[kid], at)
	}
	o.rise(o.heap[last], at)
	o.heap, o.place[first] = o.heap[:last], -1
	return first
}

// bump notes that a variable had a part in a conflict.
func (o *order) bump(x int) {
	if o.activity[x] += 1 + o.step; o.place[x] >= 0 {
		o.rise(x, o.place[x])
	}
}

// age makes all earlier conflicts count for less.
func (o *order) age() {
	const decay, largest = 0.95, 1e100
	if o.step = (1+o.step)/decay - 1; o.step > largest {
		for x := range o.activity {
			o.activity[x] /= largest
		}
		o.step = 0
	}
}
