package io.muster.ops.internal.crypto;

import static io.muster.ops.internal.crypto.CurvePoint.BASE;
import static io.muster.ops.internal.crypto.CurvePoint.ORDER;
import static io.muster.ops.internal.crypto.CurvePoint.P;
import static io.muster.ops.internal.crypto.CurvePoint.bytes;
import static java.math.BigInteger.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.text.Hex;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.bouncycastle.util.Arrays;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** With the native library on, every answer is still Bouncy Castle's. */
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class NativeVerifierTest {
  private static final List<CurvePoint> SMALL_POINTS =
      Stream.iterate(CurvePoint.NEUTRAL, CurvePoint.OF_ORDER_EIGHT::plus).limit(8).toList();

  private final NativeVerifier library = NativeVerifier.load().orElseThrow();
  private final Random random = new Random(1);
  private int byBoth;
  private int byBouncyCastleAlone;
  private int byLibraryAlone;

  @BeforeAll
  static void accelerate() {
    assertThat(Signatures.accelerate()).isTrue();
  }

  @Test
  void onHonestSignaturesAndOnEveryBitFlippedInOne() {
    for (int length : new int[] {0, 1, 111, 112, 128, 100_000}) {
      SigningKey key = SigningKey.fromSeed(randomBytes(32));
      byte[] message = randomBytes(length);
      compare(key.publicKey().toByteArray(), message, key.sign(message));
    }
    SigningKey key = SigningKey.fromSeed(randomBytes(32));
    byte[] message = randomBytes(8);
    byte[][] parts = {key.publicKey().toByteArray(), message, key.sign(message)};
    for (byte[] part : parts) {
      for (int bit = 0; bit < 8 * part.length; bit++) {
        part[bit / 8] ^= (byte) (1 << (bit % 8));
        compare(parts[0], parts[1], parts[2]);
        part[bit / 8] ^= (byte) (1 << (bit % 8));
      }
    }
    assertThat(List.of(byBoth, byBouncyCastleAlone, byLibraryAlone)).containsExactly(6, 0, 0);
  }

  @Test
  void whereKeyAndCommitmentHaveSmallParts() throws NoSuchAlgorithmException {
    BigInteger secret = new BigInteger(250, random);
    for (BigInteger nonce : List.of(ZERO, new BigInteger(250, random))) {
      for (byte[] key : spellings(secret)) {
        for (byte[] commitment : spellings(nonce)) signAndCompare(secret, key, nonce, commitment);
      }
    }
    assertThat(byBoth).isPositive();
    assertThat(byBouncyCastleAlone).isPositive();
    assertThat(byLibraryAlone).isZero();
  }

  /** Anyone can sign for such a key. The native library allows it, and must not be asked. */
  @Test
  void whereTheKeyIsSmall() throws NoSuchAlgorithmException {
    BigInteger nonce = new BigInteger(250, random);
    for (byte[] key : spellings(ZERO)) {
      for (byte[] commitment : spellings(nonce)) signAndCompare(ZERO, key, nonce, commitment);
    }
    assertThat(byBoth + byBouncyCastleAlone).isZero();
    assertThat(byLibraryAlone).isPositive();
  }

  /** Returns a multiple of the base plus each small point, in every encoding, lawful or not. */
  private static List<byte[]> spellings(BigInteger multiple) {
    List<byte[]> all = new ArrayList<>();
    for (CurvePoint point : SMALL_POINTS.stream().map(BASE.times(multiple)::plus).toList()) {
      all.add(point.encoded());
      if (point.x().signum() == 0) all.add(bytes(point.y().setBit(255)));
      BigInteger unreduced = point.y().add(P);
      if (unreduced.bitLength() <= 255) {
        all.addAll(List.of(bytes(unreduced), bytes(unreduced.setBit(255))));
      }
    }
    return all;
  }

  private void signAndCompare(BigInteger secret, byte[] key, BigInteger nonce, byte[] commitment)
      throws NoSuchAlgorithmException {
    byte[] message = randomBytes(16);
    byte[] hash =
        MessageDigest.getInstance("SHA-512").digest(Arrays.concatenate(commitment, key, message));
    BigInteger response = nonce.add(CurvePoint.number(hash).multiply(secret)).mod(ORDER);
    for (BigInteger written : List.of(response, response.add(ORDER))) {
      compare(key, message, Arrays.concatenate(commitment, bytes(written)));
    }
  }

  private void compare(byte[] key, byte[] message, byte[] signature) {
    ByteString publicKey = ByteString.copyFrom(key);
    boolean truth = Ed25519.verify(signature, 0, key, 0, message, 0, message.length);
    assertThat(Signatures.verify(publicKey, message, ByteString.copyFrom(signature)))
        .as("key %s, signature %s", Hex.of(key), Hex.of(signature))
        .isEqualTo(truth);
    boolean accepted = library.accepts(publicKey, message, signature);
    if (truth && accepted) byBoth++;
    if (truth && !accepted) byBouncyCastleAlone++;
    if (!truth && accepted) byLibraryAlone++;
  }

  private byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }
}
