// Times an Alamouti 2x1 16QAM Monte Carlo run written the usual way with IT++, in CPU time.
#include <cstdio>
#include <ctime>
#include <itpp/itcomm.h>
using namespace itpp;

int main() {
    const int blocks = 20000, rounds = 100;
    const double noise = std::pow(10.0, -2.0);
    QAM qam(16);
    BERC counter;
    for (int r = 0; r < rounds; r++) {
        bvec bits = randb(8 * blocks);
        cvec x = qam.modulate_bits(bits), y(2 * blocks);
        cvec h = randn_c(2 * blocks) / std::sqrt(2.0), z = randn_c(2 * blocks) * std::sqrt(noise);
        for (int i = 0; i < 2 * blocks; i += 2) {
            auto r1 = h(i) * x(i) + h(i + 1) * x(i + 1) + z(i);
            auto r2 = -h(i) * conj(x(i + 1)) + h(i + 1) * conj(x(i)) + z(i + 1);
            double gain = norm(h(i)) + norm(h(i + 1));
            y(i) = (conj(h(i)) * r1 + h(i + 1) * conj(r2)) / gain;
            y(i + 1) = (conj(h(i + 1)) * r1 - h(i) * conj(r2)) / gain;
        }
        counter.count(bits, qam.demodulate_bits(y));
    }
    std::printf("{\"mbps\":%.1f,\"ber\":%.3e}\n",
                8e-6 * blocks * rounds / (double(std::clock()) / CLOCKS_PER_SEC), counter.get_errorrate());
}
