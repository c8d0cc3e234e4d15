/* The MPS2 has megabytes. These small sizes make the link fail if the example outgrows a small part. */
MEMORY {
    FLASH : ORIGIN = 0x00000000, LENGTH = 32K
    RAM : ORIGIN = 0x20000000, LENGTH = 4K
}
