// Times liquid-dsp's OFDM burst receiver (one antenna, 256 subcarriers, 16QAM, uncoded)
// and libfec's K=7 Viterbi decoder, in CPU time. Prints one JSON object.
#include <complex.h>
#include <fec.h>
#include <liquid/liquid.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { subcarriers = 256, prefix = 32, payload = 8000, frames = 100, gap = 2000 };

static double cpu(void) { return (double)clock() / CLOCKS_PER_SEC; }

static int count(unsigned char *h, int hv, unsigned char *p, unsigned n, int pv,
                 framesyncstats_s s, void *good) {
    (void)h, (void)p, (void)n, (void)s;
    *(int *)good += hv && pv;
    return 0;
}

static void ofdm(void) {
    ofdmflexframegenprops_s props;
    ofdmflexframegenprops_init_default(&props);
    props.check = LIQUID_CRC_32;
    props.fec0 = LIQUID_FEC_NONE;
    props.mod_scheme = LIQUID_MODEM_QAM16;
    ofdmflexframegen gen = ofdmflexframegen_create(subcarriers, prefix, 0, NULL, &props);
    float complex *x = calloc(1 << 24, sizeof *x);
    unsigned char header[8] = {0}, data[payload];
    size_t n = gap;
    for (int i = 0; i < payload; i++) data[i] = rand();
    double t = cpu();
    for (int f = 0; f < frames; f++, n += gap) {
        ofdmflexframegen_assemble(gen, header, data, payload);
        for (int last = 0; !last; n += subcarriers + prefix)
            last = ofdmflexframegen_write(gen, x + n, subcarriers + prefix);
    }
    double tx = cpu() - t;
    for (size_t i = 0; i < n; i++)
        x[i] = x[i] * cexp(I * 0.001 * i) + 0.02f * (randnf() + I * randnf());
    int good = 0;
    ofdmflexframesync sync = ofdmflexframesync_create(subcarriers, prefix, 0, NULL, count, &good);
    t = cpu();
    ofdmflexframesync_execute(sync, x, n);
    printf("\"tx_msps\":%.1f,\"rx_msps\":%.1f,\"frames_ok\":%d,\"frames\":%d,",
           n / tx / 1e6, n / (cpu() - t) / 1e6, good, frames);
    free(x);
}

int main(void) {
    printf("{");
    ofdm();
    enum { bits = 8192, rounds = 500 };
    static unsigned char soft[2 * (bits + 6)], out[bits / 8];
    for (size_t i = 0; i < sizeof soft; i++) soft[i] = rand();
    void *v = create_viterbi27(bits);
    double t = cpu();
    for (int r = 0; r < rounds; r++) {
        init_viterbi27(v, 0);
        update_viterbi27_blk(v, soft, bits + 6);
        chainback_viterbi27(v, out, bits, 0);
    }
    printf("\"libfec_viterbi_mbps\":%.1f}\n", 1e-6 * bits * rounds / (cpu() - t));
}
