#define __LITTLE_ENDIAN __ORDER_LITTLE_ENDIAN__
#define __BIG_ENDIAN __ORDER_BIG_ENDIAN__
#define __BYTE_ORDER __BYTE_ORDER__
#define LITTLE_ENDIAN __ORDER_LITTLE_ENDIAN__
#define BIG_ENDIAN __ORDER_BIG_ENDIAN__
#define BYTE_ORDER __BYTE_ORDER__
#define htobe16(n) __builtin_bswap16(n)
#define be16toh(n) __builtin_bswap16(n)
#define htole16(n) ((__UINT16_TYPE__) (n))
#define le16toh(n) ((__UINT16_TYPE__) (n))
#define htobe32(n) __builtin_bswap32(n)
#define be32toh(n) __builtin_bswap32(n)
#define htole32(n) ((__UINT32_TYPE__) (n))
#define le32toh(n) ((__UINT32_TYPE__) (n))
#define htobe64(n) __builtin_bswap64(n)
#define be64toh(n) __builtin_bswap64(n)
#define htole64(n) ((__UINT64_TYPE__) (n))
#define le64toh(n) ((__UINT64_TYPE__) (n))
