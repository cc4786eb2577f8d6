/* The register map of minfilt's accelerator, for drivers in C or C++. docs/tlm.md explains it.
 *
 * Registers are little-endian words of 32 bits, at these offsets. A 64-bit one is two words, the low one first. */
#ifndef MINFILT_REGISTERS_H
#define MINFILT_REGISTERS_H

#define MINFILT_REG_ID 0x00U           /* read: MINFILT_ID */
#define MINFILT_REG_VERSION 0x04U      /* read: MINFILT_MAP_VERSION */
#define MINFILT_REG_CONTROL 0x08U      /* write: MINFILT_CONTROL_ bits, which begin a job */
#define MINFILT_REG_STATUS 0x0CU       /* read: MINFILT_STATUS_ bits; write DONE or ERROR to clear it */
#define MINFILT_REG_ERROR 0x10U        /* read: MINFILT_ERROR_ bits */
#define MINFILT_REG_IRQ_ENABLE 0x14U   /* read, write: which of DONE and ERROR raise the interrupt */
#define MINFILT_REG_WEIGHT_COUNT 0x18U /* read */
#define MINFILT_REG_BIAS_COUNT 0x1CU   /* read */

/* These describe the next job. Each has 64 bits, and can be read and written. Counts are in elements. */
#define MINFILT_REG_WEIGHT_ADDRESS 0x20U
#define MINFILT_REG_BIAS_ADDRESS 0x28U
#define MINFILT_REG_INPUT_ADDRESS 0x30U
#define MINFILT_REG_INPUT_COUNT 0x38U
#define MINFILT_REG_OUTPUT_ADDRESS 0x40U
#define MINFILT_REG_OUTPUT_CAPACITY 0x48U

/* These have 64 bits each, and are read-only. */
#define MINFILT_REG_OUTPUT_COUNT 0x50U /* what INPUT_COUNT gives; 0 if that is a bad length */
#define MINFILT_REG_IMAGE_COUNT \
  0x58U /* an image's INPUT_COUNT, of which a network takes multiples; 0 in a 1-D filter */

/* These describe the job that ended last. Each has 64 bits, and is read-only. */
#define MINFILT_REG_CYCLES 0x60U
#define MINFILT_REG_DATAPATH_CYCLES 0x68U
#define MINFILT_REG_MEMORY_CYCLES 0x70U
#define MINFILT_REG_BYTES_READ 0x78U
#define MINFILT_REG_BYTES_WRITTEN 0x80U

/* These are read-only. The MINFILT_FORMAT_ macros decode them. */
#define MINFILT_REG_WEIGHT_FORMAT 0x88U
#define MINFILT_REG_BIAS_FORMAT 0x8CU /* 0 if there is no bias */
#define MINFILT_REG_INPUT_FORMAT 0x90U
#define MINFILT_REG_OUTPUT_FORMAT 0x94U

#define MINFILT_REGISTER_BYTES 0x98U

#define MINFILT_ID 0x4D464C54U
#define MINFILT_MAP_VERSION 1U

#define MINFILT_CONTROL_LOAD 0x1U  /* fetch the weights and the bias, which then stay */
#define MINFILT_CONTROL_START 0x2U /* run the input; with LOAD, after that */

#define MINFILT_STATUS_BUSY 0x1U
#define MINFILT_STATUS_DONE 0x2U
#define MINFILT_STATUS_ERROR 0x4U
#define MINFILT_STATUS_MEMORY_BOUND 0x8U /* MEMORY_CYCLES exceeds DATAPATH_CYCLES */

#define MINFILT_ERROR_BUSY 0x01U    /* a job was begun while another ran, and was dropped */
#define MINFILT_ERROR_LENGTH 0x02U  /* INPUT_COUNT gives no output, or more than OUTPUT_CAPACITY */
#define MINFILT_ERROR_ADDRESS 0x04U /* a buffer is misaligned, wraps around, or overlaps the output */
#define MINFILT_ERROR_BUS 0x08U     /* a DMA transaction failed */
#define MINFILT_ERROR_WEIGHTS 0x10U /* no weights are loaded, or the design cannot take them */
#define MINFILT_ERROR_SAMPLE 0x20U  /* a sample lies outside the input format */

/* A code stands for code / 2^FRACTION. In memory it is extended to BYTES bytes, and aligned to them. */
#define MINFILT_FORMAT_WIDTH(format) (0xFFU & (format))
#define MINFILT_FORMAT_BYTES(format) (0x1FU & ((format) >> 8))
#define MINFILT_FORMAT_IS_SIGNED(format) (1U & ((format) >> 15))
#define MINFILT_FORMAT_FRACTION(format) ((int)(0x7FFFU & ((format) >> 16)) - (int)(0x8000U & ((format) >> 16)))

/* With an ideal memory, CYCLES is the pin-level datapath's cycles plus this. */
#define MINFILT_OVERHEAD_CYCLES 2U

#define MINFILT_MAX_INPUT_COUNT (1ULL << 40)

#endif
