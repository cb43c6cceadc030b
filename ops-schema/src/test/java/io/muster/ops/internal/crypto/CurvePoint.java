package io.muster.ops.internal.crypto;

import static java.math.BigInteger.ONE;
import static java.math.BigInteger.TWO;
import static java.math.BigInteger.ZERO;

import io.muster.ops.internal.text.Hex;
import java.math.BigInteger;
import org.bouncycastle.util.Arrays;
import org.bouncycastle.util.BigIntegers;

/** Slow, plain arithmetic on Edwards25519, to make the signatures that no library would. */
record CurvePoint(BigInteger x, BigInteger y) {
  static final BigInteger P = TWO.pow(255).subtract(BigInteger.valueOf(19));
  static final BigInteger ORDER =
      TWO.pow(252).add(new BigInteger("27742317777372353535851937790883648493"));
  private static final BigInteger D =
      divide(BigInteger.valueOf(-121665), BigInteger.valueOf(121666));

  static final CurvePoint NEUTRAL = new CurvePoint(ZERO, ONE);
  static final CurvePoint BASE = at(divide(BigInteger.valueOf(4), BigInteger.valueOf(5)));
  static final CurvePoint OF_ORDER_EIGHT =
      at(number(Hex.parse("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05")));

  CurvePoint plus(CurvePoint other) {
    BigInteger xx = x.multiply(other.x);
    BigInteger yy = y.multiply(other.y);
    BigInteger bend = D.multiply(xx).multiply(yy).mod(P);
    return new CurvePoint(
        divide(x.multiply(other.y).add(other.x.multiply(y)), ONE.add(bend)),
        divide(yy.add(xx), ONE.subtract(bend)));
  }

  CurvePoint times(BigInteger scalar) {
    CurvePoint sum = NEUTRAL;
    for (int bit = scalar.bitLength() - 1; bit >= 0; bit--) {
      sum = sum.plus(sum);
      if (scalar.testBit(bit)) sum = sum.plus(this);
    }
    return sum;
  }

  byte[] encoded() {
    return bytes(x.testBit(0) ? y.setBit(255) : y);
  }

  static byte[] bytes(BigInteger number) {
    return Arrays.reverse(BigIntegers.asUnsignedByteArray(32, number));
  }

  static BigInteger number(byte[] littleEndian) {
    return new BigInteger(1, Arrays.reverse(littleEndian));
  }

  /** Returns the point with this y and an even x. */
  private static CurvePoint at(BigInteger y) {
    BigInteger square = divide(y.pow(2).subtract(ONE), D.multiply(y.pow(2)).add(ONE));
    BigInteger x = square.modPow(P.add(BigInteger.valueOf(3)).shiftRight(3), P);
    if (!x.pow(2).mod(P).equals(square)) x = x.multiply(TWO.modPow(P.shiftRight(2), P)).mod(P);
    return new CurvePoint(x.testBit(0) ? P.subtract(x) : x, y);
  }

  private static BigInteger divide(BigInteger above, BigInteger below) {
    return above.multiply(below.modInverse(P)).mod(P);
  }
}
