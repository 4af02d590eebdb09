package nstbc

import (
	"math"

	"github.com/stsdr/stsdr/internal/vec"
)

// shortcut decides all blocks without Golden codewords, in whole rows, by the phase
// with the lowest floor. It leaves to search only those where that phase's metric
// reaches the next floor. It sets x to the estimates on the odd integers.
func (d *decoder) shortcut(x []complex64) {
	n := len(d.chosen)
	for i := range d.chosen {
		phase, next := d.load(i)
		d.chosen[i].phase, d.chosen[i].metric, d.nextFloors[i] = phase, d.floors[phase], next
		d.phasors[i], d.phasors[n+i] = complex64(d.phases[phase][0]), complex64(d.phases[phase][1])
	}
	for half := range 2 {
		z1, z2, lane := x[2*half*n:][:n], x[(2*half+1)*n:][:n], half*n
		vec.Mul(z1, d.parts.At(1, 0)[lane:], d.phasors[lane:])
		vec.AddScaled(z1, d.parts.At(0, 0)[lane:], 1)
		vec.MulConj(z2, d.parts.At(2, 0)[lane:], d.phasors[lane:])
		vec.AddScaled(z2, d.parts.At(3, 0)[lane:], 1)
		iRail, qRail, snr, scale := d.i, d.q, d.snr[lane:][:n], d.unit*d.unit
		for i := range z1 {
			a, b := complex128(z1[i]), complex128(z2[i])
			nearA := complex(iRail.Slice(real(a)), qRail.Slice(imag(a)))
			nearB := complex(iRail.Slice(real(b)), qRail.Slice(imag(b)))
			best := &d.chosen[i]
			best.symbols[2*half], best.symbols[2*half+1] = nearA, nearB
			best.metric += scale * float64(snr[i]) * (power(a-nearA) + power(b-nearB))
		}
	}
	for i, next := range d.nextFloors {
		if d.chosen[i].metric <= next {
			d.metrics++
		} else {
			d.search(x, i)
		}
	}
}

// setFloors takes each half's floor as Re(p·t), and returns the phase with the lowest
// sum, and the next lowest sum.
func (d *decoder) setFloors(t1, t2 complex128) (lowest int, next float64) {
	// Each floor has its negative among the others, and negative numbers have the largest
	// bit patterns, so ranking needs no branch. The last bits carry the phase.
	const maxOrder = 32
	var first, second uint64
	phases, floors := d.phases, d.floors[:len(d.phases)]
	for phase := range phases {
		p := &phases[phase]
		floor := real(p[0]*t1) + real(p[1]*t2)
		floors[phase] = floor
		rank := math.Float64bits(floor)&^(maxOrder-1) | uint64(phase)
		first, second = max(first, rank), max(second, min(first, rank))
	}
	if len(phases) == 1 {
		return 0, math.Inf(1)
	}
	return int(first % maxOrder), floors[second%maxOrder]
}
